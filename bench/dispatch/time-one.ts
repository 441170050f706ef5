// Times one contestant in one case, and prints nanoseconds for each operation.
import { equal } from "node:assert/strict";
import { emitters, publishers } from "./emitters.js";
import { senders } from "./senders.js";
import { at, COMMANDS, EVENTS, listeners, middleware, names, tally } from "./workload.js";

const WARM_UP_MS = 2000;
const MEASURED_MS = 1000;
const BATCH = 2000;
const payload = { n: 1 };

const [kind, contestant = "", count = "0"] = process.argv.slice(2);

/** The sum of `n + index` over one batch that rotates through this many names. */
const expectedSum = (rotation: number): number => BATCH * (payload.n + (rotation - 1) / 2);

function pick<Item>(table: Record<string, Item>): Item {
  const item = table[contestant];
  if (!item) throw new Error(`Unknown contestant: ${contestant}`);
  return item;
}

async function sendBatch(): Promise<() => Promise<void>> {
  const send = await pick(senders)(middleware.slice(0, Number(count)));
  return async () => {
    let sum = 0;
    for (let index = 0; index < BATCH; index++)
      sum += (await send(index % COMMANDS, payload)) as number;
    equal(sum, expectedSum(COMMANDS));
  };
}

async function eventBatch(isAsync: boolean): Promise<() => Promise<void>> {
  const emitter = await pick(isAsync ? publishers : emitters)();
  for (const [name, listener] of listeners(Number(count), isAsync)) emitter.on(name, listener);
  const emitAll = (): void => {
    for (let index = 0; index < BATCH; index++) emitter.emit(at(names, index % EVENTS), payload);
  };
  const publishAll = async (): Promise<void> => {
    for (let index = 0; index < BATCH; index++)
      await emitter.emit(at(names, index % EVENTS), payload);
  };
  return async () => {
    tally.sum = 0;
    await (isAsync ? publishAll : emitAll)();
    equal(tally.sum, expectedSum(EVENTS) * Number(count));
  };
}

const batch = await (kind === "send" ? sendBatch() : eventBatch(kind === "publish"));

async function timeFor(ms: number): Promise<number> {
  const started = performance.now();
  let batches = 0;
  for (; performance.now() - started < ms; batches++) await batch();
  return ((performance.now() - started) * 1e6) / (batches * BATCH);
}

await timeFor(WARM_UP_MS);
console.log(JSON.stringify({ ns: await timeFor(MEASURED_MS) }));
process.exit();
