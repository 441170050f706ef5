// One transport's figures. The producer is this program in a second thread, which has its own heap.
import { equal, ok } from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import {
  MessageChannel,
  type MessagePort,
  parentPort,
  Worker,
  workerData,
} from "node:worker_threads";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { transports } from "./transports.js";

interface Commands {
  feed: {
    items: { result: AsyncIterable<{ index: number; text: string }> };
    inspect: { result: { held: number; produced: number } };
  };
}

const ITEMS = 1_000_000;
const [name = "", natsUrl = ""] = process.argv.slice(2);
const ends = transports[name];
ok(ends);
const bus = createBus<Commands>();

function bytesHeld(): number {
  ok(globalThis.gc);
  // The second run frees the buffers that the first found unreachable.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const growth = (readings: number[]): number =>
  (Math.max(...readings) - (readings[0] ?? Number.NaN)) / 1000;

if (parentPort) {
  let produced = 0;
  bus.module("feed", {
    async *items() {
      while (produced < ITEMS) yield { index: produced, text: `${produced++}`.padEnd(100, ".") };
    },
    inspect: () => ({ held: bytesHeld(), produced }),
  });
  const gateway = createGateway(bus, { expose: { "feed.*": unchecked } });
  (workerData as MessagePort).postMessage(await ends.serve(gateway, natsUrl));
} else {
  const { port1, port2 } = new MessageChannel();
  const options = { argv: [name, natsUrl], workerData: port2, transferList: [port2] };
  const worker = new Worker(new URL(import.meta.url), options);
  const [address] = await once(port1, "message");
  bus.fallback("feed", remote(await ends.connect(address, worker)));

  const atReader: number[] = [];
  const atProducer: number[] = [];
  let lead = 0;
  let read = 0;
  for await (const { index } of await bus.send("feed.items")) {
    equal(index, read++);
    if (read % 1000 === 0) await sleep(1);
    if (read % (ITEMS / 10) !== 1) continue;
    await sleep(200);
    const { held, produced } = await bus.send("feed.inspect");
    atProducer.push(held);
    atReader.push(bytesHeld());
    lead = Math.max(lead, produced - read);
  }
  equal(read, ITEMS);
  const figures = {
    "A million items: growth at the reader": growth(atReader),
    "A million items: growth at the producer": growth(atProducer),
    "A million items: the producer's greatest lead": lead,
  };
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}
