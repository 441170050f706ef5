// How late delayed commands and retries start while new ones keep arriving. Each worker is this
// program in another process.
import { equal, ok } from "node:assert/strict";
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { BusError, createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";
import { deleteStreams, startWorker } from "./load.js";

/** The payload is the time at which the command is due. */
type Commands = { "alarm.delayed": { payload: number }; "alarm.retried": { payload: number } };

/** One command arrives each millisecond. */
const COMMANDS = Number(process.env.STEADY_SECONDS ?? 30) * 1000;
const [servers = "", role = "", kind = ""] = process.argv.slice(2);
const connection = await connect({ servers });
const queue = await createQueue<Commands>(connection, { name: "steady", delay: 0, maxDelay: 5000 });

async function work(): Promise<void> {
  const lateness: number[] = [];
  const bus = createBus<Commands, Record<never, never>, { attempt?: number }>();
  bus.handle("alarm.delayed", (due) => void lateness.push(Date.now() - due));
  bus.handle("alarm.retried", (due, { context, name }) => {
    if (context.attempt === 1) {
      const data = { retryAfter: due - Date.now() };
      throw new BusError("UNAVAILABLE", name, "Not yet.", { data });
    }
    lateness.push(Date.now() - due);
  });
  const gateway = createGateway(bus, { expose: { "alarm.*": unchecked }, onError() {} });
  await queue.work(gateway, { context: ({ attempt }) => ({ attempt }) });
  process.on("message", () => process.send?.(lateness));
  process.once("disconnect", () => process.exit());
  process.send?.("ready");
}

async function stopWorker(worker: ChildProcess): Promise<number[]> {
  worker.send("report");
  const [lateness] = await once(worker, "message");
  worker.kill();
  await once(worker, "exit");
  return lateness;
}

async function produce(): Promise<void> {
  const stored: Promise<unknown>[] = [];
  const started = performance.now();
  for (let n = 0; n < COMMANDS; n++) {
    if (n > performance.now() - started) await sleep(1);
    const due = Date.now() + 200 + ((n * 7919) % 4800);
    stored.push(
      kind === "retries"
        ? queue.enqueue("alarm.retried", due)
        : queue.enqueue("alarm.delayed", due, { at: new Date(due) }),
    );
  }
  await Promise.all(stored);
}

async function measure(count: number): Promise<void> {
  const workers = await Promise.all(Array.from({ length: count }, () => startWorker(servers)));
  await produce();
  while (Object.values(await queue.counts()).some(Boolean)) await sleep(200);
  const reports = await Promise.all(workers.map(stopWorker));

  const lateness = reports.flat().sort((a, b) => a - b);
  equal(lateness.length, COMMANDS);
  ok((lateness[0] ?? 0) >= 0, "A command ran early.");
  const label = `1,000 ${kind} a second, ${count === 1 ? "1 worker" : `${count} workers`}`;
  const figures = {
    [`Queue: median lateness, ${label}`]: lateness[COMMANDS / 2],
    [`Queue: worst lateness, ${label}`]: lateness.at(-1),
  };
  console.log(JSON.stringify(figures));
  await deleteStreams(connection);
  await connection.close();
}

await (role === "worker" ? work() : measure(Number(role)));
