// How late delayed commands start, and what their worker holds. The worker is this program in a
// second process.
import { ok } from "node:assert/strict";
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";
import { deleteStreams, fill, startWorker } from "./load.js";

type Commands = { "alarm.ring": { payload: number } };

const PROBES = 20;
const HOUR = 3_600_000;
const [servers = "", role] = process.argv.slice(2);
const connection = await connect({ servers });
const queue = await createQueue<Commands>(connection, { name: "alarms" });

async function work(): Promise<void> {
  const lateness: number[] = [];
  const bus = createBus<Commands>();
  bus.handle("alarm.ring", (due) => {
    if (lateness.push(Date.now() - due) === PROBES) process.send?.(lateness.splice(0));
  });
  await queue.work(createGateway(bus, { expose: { "alarm.ring": unchecked } }));
  process.on("message", () => {
    globalThis.gc?.();
    globalThis.gc?.();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    process.send?.((heapUsed + arrayBuffers) / 1e6);
  });
  process.once("disconnect", () => process.exit());
  process.send?.("ready");
}

function ringAfter(delay: number): Promise<unknown> {
  const due = Date.now() + delay;
  return queue.enqueue("alarm.ring", due, { at: new Date(due) });
}

/** As if it had been enqueued an hour ago, so that it shares a consumer with all those that wait. */
function ringAfterLongWait(delay: number): Promise<unknown> {
  const { now } = Date;
  const due = now() + delay;
  Date.now = () => now() - HOUR;
  return queue.enqueue("alarm.ring", due, { at: new Date(due) }).finally(() => {
    Date.now = now;
  });
}

async function worstLateness(worker: ChildProcess, ring = ringAfter): Promise<number> {
  const answer = once(worker, "message");
  for (let probe = 1; probe <= PROBES; probe++) await ring(probe * 100);
  const [lateness] = (await answer) as [number[]];
  ok(Math.min(...lateness) >= 0, "A command ran early.");
  return Math.max(...lateness);
}

async function measure(): Promise<void> {
  const { consumers } = await jetstreamManager(connection);
  const figures: Record<string, number> = {};
  const worker = await startWorker(servers);
  for (const waiting of [1000, 100_000]) {
    await fill(waiting - (await queue.counts()).delayed, () => ringAfter(HOUR));
    while ((await consumers.info("busmap_alarms_delayed", "later")).num_pending) await sleep(100);
    const level = `${waiting.toLocaleString("en")} waiting`;
    figures[`Queue: worst lateness, ${level}`] = Math.max(
      await worstLateness(worker),
      await worstLateness(worker, ringAfterLongWait),
    );
    worker.send("memory");
    [figures[`Queue: worker's memory, ${level}`]] = await once(worker, "message");
  }
  worker.kill();
  await once(worker, "exit");

  // Without its consumer, the stream is as if no worker had ever run.
  await consumers.delete("busmap_alarms_delayed", "later");
  const fresh = await startWorker(servers);
  figures["Queue: worst lateness, 100,000 not yet seen"] = await worstLateness(fresh);
  figures["Queue: worst lateness, 100,000 not yet seen, after a long wait"] = await worstLateness(
    fresh,
    ringAfterLongWait,
  );
  fresh.kill();
  await once(fresh, "exit");
  console.log(JSON.stringify(figures));
  await deleteStreams(connection);
  await connection.close();
}

await (role ? work() : measure());
