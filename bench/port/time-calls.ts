// One contestant's times. The worker is this program in a second thread.
import { equal, ok } from "node:assert/strict";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { contestants } from "./contestants.js";

const IN_FLIGHT = 64;
const BATCHES = 21;

const name: string = workerData ?? process.argv[2];
const contestant = contestants[name];
ok(contestant);

/** The median of a batch's milliseconds, after as many batches again to warm up. */
async function time(batch: () => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run < 2 * BATCHES; run++) {
    const started = performance.now();
    await batch();
    times.push(performance.now() - started);
  }
  return times.slice(BATCHES).sort((a, b) => a - b)[(BATCHES - 1) / 2] ?? Number.NaN;
}

if (parentPort) contestant.serve(parentPort);
else {
  const worker = new Worker(new URL(import.meta.url), { workerData: name });
  const client = contestant.connect(worker);
  const call = async (count: number): Promise<void> => {
    for (let id = 0; id < count; id++)
      equal((await client.add({ id, name: "Ada Lovelace" })).id, id + 1);
  };
  const together = () => Promise.all(Array.from({ length: IN_FLIGHT }, () => call(16)));
  const bytes = new Uint8Array(10_000_000).fill(7);
  const echo = async () => equal((await client.echo(bytes)).at(-1), 7);

  const figures = {
    "Worker call, one at a time": ((await time(() => call(500))) * 1000) / 500,
    "Worker call, 64 in flight": ((await time(together)) * 1000) / (IN_FLIGHT * 16),
    "10 MB to a worker and back": await time(echo),
  };
  console.log(JSON.stringify(figures));
  await worker.terminate();
}
