// Run it as it is, and then with --worker. One registration changes, and no call does.
import { Worker } from "node:worker_threads";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { portTransport } from "busmap/port";
import { type Commands, primes } from "./primes.js";

const worker = process.argv.includes("--worker") ? startWorker() : undefined;

const bus = createBus<Commands>();
if (worker) bus.fallback("primes", remote(portTransport(worker)));
else bus.module("primes", primes);

let wasFree = false;
setImmediate(() => {
  wasFree = true;
});
console.log("primes below a million:", await bus.send("primes.count", { below: 1_000_000 }));
console.log("meanwhile this thread was", wasFree ? "free" : "blocked");

const outcome = await bus.trySend("primes.count", { below: 1e12 });
if (!outcome.ok && outcome.error.code === "TOO_FAR")
  console.log("the limit is", outcome.error.data.limit);

for await (const prime of await bus.send("primes.from", 1000)) {
  if (prime > 1015) break;
  console.log("next:", prime);
}

await worker?.terminate();

/** Compiled code needs only `new Worker(url)`. tsx has to be loaded in each thread. */
function startWorker(): Worker {
  const url = JSON.stringify(new URL("worker.ts", import.meta.url));
  return new Worker(`import("tsx/esm/api").then((tsx) => tsx.tsImport(${url}, ${url}))`, {
    eval: true,
  });
}
