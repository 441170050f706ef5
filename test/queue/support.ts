import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { headers } from "@nats-io/nats-core";
import { createQueue } from "busmap/nats";
import { expect, onTestFinished, vi } from "vitest";
import { startTypeScript } from "../processes.js";
import { freePort } from "../support.js";
import { natsForTest, range } from "../transports/nats/support.js";

export const EMPTY = { waiting: 0, active: 0, delayed: 0, dead: 0 };
export const WORK = "busmap_jobs_work";

export const patiently = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
export const payloadsOf = (handler) => handler.mock.calls.map(([payload]) => payload);
export const reportsTo = (gateway) => gateway.onError.mock.calls.map(([error]) => error.message);

/** Waits until the queue's counts are these, and the others 0. */
export const counted = (queue, counts) =>
  patiently(async () => expect(await queue.counts()).toEqual({ ...EMPTY, ...counts }));

/** A server for one test, and a way to open the queue "jobs" on it. */
export async function serverForTest(config, login) {
  const nats = await natsForTest(config);
  const connection = await nats.open(login);
  const manager = await jetstreamManager(connection);
  const open = (options, on = connection) =>
    createQueue(on, { name: "jobs", delay: 10, ...options });
  return { nats, connection, manager, open };
}

const NO_PEERS = 10005;

/** Three servers for one test, once they can hold a stream together. */
export async function startCluster(triesLeft = 3) {
  const ports = await Promise.all(range(3).map(freePort));
  const routes = JSON.stringify(ports.map((port) => `nats://127.0.0.1:${port}`));
  const configOf = (port, n) =>
    `server_name: n${n}\ncluster { name: test, listen: "127.0.0.1:${port}", routes: ${routes} }`;
  const nodes = await Promise.all(ports.map((port, n) => natsForTest(configOf(port, n))));
  const connection = await nodes[0].open();
  const { streams } = await jetstreamManager(connection, { checkAPI: false, timeout: 1000 });
  try {
    await vi.waitFor(() => streams.add({ name: "probe", num_replicas: 3 }), {
      timeout: 15_000,
      interval: 200,
    });
    return nodes;
  } catch (error) {
    // Now and then, servers of 2.10 that start together never find peers for three replicas.
    if (error.code !== NO_PEERS || triesLeft === 0) throw error;
    await Promise.all(nodes.map((node) => node.kill()));
    return startCluster(triesLeft - 1);
  }
}

/** Leaves the next command as a worker would that died on each of two attempts. */
export async function abandonTwice(manager) {
  const consumer = await manager.jetstream().consumers.get(WORK, "workers");
  for (const _ of [1, 2]) (await consumer.next()).nak();
}

/** Puts a committed fixture's streams, consumers and messages on the server. */
export async function loadFixture(manager, file) {
  const fixture = JSON.parse(readFileSync(new URL(`./fixtures/${file}`, import.meta.url), "utf8"));
  for (const config of fixture.streams) await manager.streams.add(config);
  await manager.consumers.add(WORK, fixture.consumer);
  for (const config of fixture.delayedConsumers ?? [])
    await manager.consumers.add("busmap_jobs_delayed", config);
  for (const message of fixture.messages) {
    const all = headers();
    for (const [key, value] of Object.entries(message.headers)) all.set(key, value);
    await manager.jetstream().publish(message.subject, message.body, { headers: all });
  }
}

/** Workers in processes of their own, and the journal that they share. */
export function childrenForTest(servers) {
  const folder = mkdtempSync(join(tmpdir(), "busmap-journal-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const journal = join(folder, "journal");
  writeFileSync(journal, "");
  return {
    async start(settings) {
      const SETTINGS = JSON.stringify({ servers, journal, ...settings });
      const child = await startTypeScript("test/queue/child.ts", { SETTINGS });
      onTestFinished(() => child.stop());
      return child;
    },
    /** The numbers of the commands for which a word was written. */
    logged: (word) =>
      [...readFileSync(journal, "utf8").matchAll(new RegExp(`^${word} (\\d+)$`, "gm"))].map(
        ([, n]) => Number(n),
      ),
  };
}
