// Prints the memory that one case leaves behind, or what registering at one size costs.
import { equal } from "node:assert/strict";
import { getEventListeners } from "node:events";
import { createBus } from "busmap";

type Name = `${string}.${string}`;
type Commands = Record<Name, { payload: number; result: number }>;

const bus = createBus<Commands, Record<Name, number>>();
const { signal } = new AbortController();
const [kind = "", argument = ""] = process.argv.slice(2);
let sum = 0;

function heap(): number {
  if (!globalThis.gc) throw new Error("Run with --expose-gc");
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

function count(n: number): number {
  sum += n;
  return n;
}

const churns: Record<string, (index: number) => unknown> = {
  "sends, one signal": () => bus.send("a.fixed", 1, { signal }),
  "sends, ever-new names": (index) => bus.send(`a.n${index}`, 1),
  emits: () => bus.emit("a.fixed", 1),
  "emits, ever-new names": (index) => bus.emit(`a.n${index}`, 1),
  "on and off, ever-new names, one signal"(index) {
    const remove = bus.on(`n${index}.b`, count, { signal });
    bus.emit(`n${index}.b`, 1);
    remove();
  },
  async "handle and remove, ever-new names"(index) {
    const remove = bus.handle(`n${index}.b`, count);
    await bus.send(`n${index}.b`, 1);
    remove();
  },
};

async function churn(step: (index: number) => unknown): Promise<Record<string, number>> {
  bus.use((_, next) => next());
  bus.handle("a.fixed", count);
  bus.fallback("a", count);
  bus.on("a.*", count);
  const WARM_UP = 10_000;
  const MEASURED = 1_000_000;
  for (let index = 0; index < WARM_UP; index++) await step(index);
  const before = heap();
  for (let index = WARM_UP; index < WARM_UP + MEASURED; index++) await step(index);
  const grown = heap() - before;
  equal(sum, WARM_UP + MEASURED);
  equal(getEventListeners(signal, "abort").length, 0);
  equal(bus.list().length, 1);
  return { "heap growth over a million": grown / 1000 };
}

async function register(size: number): Promise<Record<string, number>> {
  const names = Array.from({ length: size }, (_, index): Name => `m${index % 100}.c${index}`);
  const before = heap();
  const started = performance.now();
  for (const name of names) {
    if (kind === "commands") bus.handle(name, count);
    else bus.on(kind === "listeners" ? name : "a.b", count);
  }
  const ns = ((performance.now() - started) * 1e6) / size;
  const bytes = (heap() - before) / size;
  for (const name of names) await (kind === "commands" ? bus.send(name, 1) : bus.emit(name, 1));
  bus.emit("a.b", 1);
  equal(sum, size);
  return { [`registering ${kind}, time each`]: ns, [`registering ${kind}, memory each`]: bytes };
}

const step = churns[kind];
console.log(JSON.stringify(await (step ? churn(step) : register(Number(argument)))));
