import { createBus, reactTo } from "busmap";
import { deferEvents, retry, timeout } from "busmap/middleware";
import fc from "fast-check";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { SEED } from "../support.js";

const LIMIT = 1000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** A call: what it does on each attempt, and how each attempt ends. */
const { plan } = fc.letrec((tie) => ({
  plan: fc.record({
    name: fc.constantFrom("plain.run", "retried.run", "timed.run", "both.run"),
    endings: fc.array(
      fc.constantFrom("succeed", "succeed", "succeed", "throw", "overrun", "abort"),
      {
        minLength: 3,
        maxLength: 3,
      },
    ),
    steps: fc.array(
      fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom({ emit: true }, { emit: true }, { pause: 1 }),
        fc.record({ send: tie("plan"), how: fc.constantFrom("await", "catch", "concurrently") }),
      ),
      { maxLength: 5 },
    ),
  }),
}));

/**
 * Runs the plans at once. The oracle knows nothing of holding: an attempt counts if its caller got
 * that very attempt as the result.
 */
async function run(plans, place) {
  const bus = createBus();
  const layers = [
    () => bus.use(["retried.*", "both.*"], retry({ delay: 0 })),
    () => bus.use(["timed.*", "both.*"], timeout(LIMIT)),
    () => bus.use((_, next) => next({ context: { inside: true } })),
  ];
  layers.splice(place, 0, () => bus.use(deferEvents()));
  for (const add of layers) add();

  const emitted = [];
  const delivered = [];
  const send = (sender, plan, outer, context) => {
    const caller = new AbortController();
    const signal = outer?.signal ? AbortSignal.any([outer.signal, caller.signal]) : caller.signal;
    const job = { plan, outer, caller, attempts: 0 };
    return sender.send(plan.name, job, { signal, context }).then((attempt) => {
      attempt.counted = true;
    });
  };

  bus.fallback("*", async (job, call) => {
    const attempt = { outer: job.outer, signal: call.signal, counted: false };
    const ending = job.plan.endings[job.attempts++];
    const emit = () => {
      const event = { id: emitted.length, root: call.context.root, attempt };
      emitted.push(event);
      call.emit("e.a", event);
    };
    const started = [];
    for (const step of job.plan.steps) {
      if (step.emit) emit();
      else if (step.pause) await sleep(step.pause);
      else if (step.how === "await") await send(call, step.send, attempt);
      else if (step.how === "catch") await send(call, step.send, attempt).catch(() => {});
      else started.push(send(call, step.send, attempt).catch(() => {}));
    }
    await Promise.all(started);
    if (ending === "throw") throw new Error("failed");
    // Both go on to succeed, as a handler that ignores its signal does.
    if (ending === "abort") job.caller.abort();
    if (ending === "overrun") await sleep(LIMIT + 0.5 + job.attempts * 37);
    emit();
    return attempt;
  });
  reactTo(bus, "e.a", ({ id, root }, { context }) => delivered.push({ id, root, context }));

  const calls = plans.map((each, root) => send(bus, each, undefined, { root }).catch(() => {}));
  await vi.runAllTimersAsync();
  await Promise.all(calls);

  const counts = (attempt) => !attempt || (attempt.counted && counts(attempt.outer));
  return { emitted, delivered, due: emitted.filter(({ attempt }) => counts(attempt)) };
}

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

it.each([
  ["outside retry and timeout", 0],
  ["between them", 1],
  ["inside both", 2],
])("%s, delivers once and in order exactly the events of what succeeded", async (_, place) => {
  const totals = { delivered: 0, dropped: 0 };
  const property = fc.asyncProperty(
    fc.array(plan, { minLength: 1, maxLength: 3 }),
    async (plans) => {
      const { emitted, delivered, due } = await run(plans, place);
      for (const root of plans.keys()) {
        const expected = due.filter((event) => event.root === root);
        expect(delivered.filter((event) => event.root === root)).toEqual(
          expected.map(({ id }) => ({ id, root, context: { root } })),
        );
      }
      totals.delivered += delivered.length;
      totals.dropped += emitted.length - delivered.length;
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 150 });
  expect(Math.min(totals.delivered, totals.dropped)).toBeGreaterThan(300);
});
