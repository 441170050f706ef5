import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { policy, timeout } from "busmap/middleware";
import { timeout as cockatielTimeout, TimeoutStrategy } from "cockatiel";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { runTypeScript } from "../processes.js";
import { deferred, never, throwing } from "../support.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, serverForTest, WORK } from "./support.js";

let nats;
let manager;
let open;

beforeEach(async () => {
  ({ nats, manager, open } = await serverForTest());
});

const quietly = { onDeadLetter() {} };

function gatewayUnder(middleware, b) {
  const bus = createBus({ handlers: { a: { b } } });
  for (const each of middleware) bus.use(each);
  return createGateway(bus, { expose: { "a.b": unchecked }, onError() {} });
}

it("runs no more than its concurrency, and takes no more than it runs", async () => {
  const queue = await open();
  const gate = deferred();
  const b = vi.fn(() => gate.promise);
  for (const n of range(10)) await queue.enqueue("a.b", n);
  await queue.work(gatewayOf({ a: { b } }), { concurrency: 3 });
  await patiently(() => expect(b).toHaveBeenCalledTimes(3));
  await counted(queue, { waiting: 7, active: 3 });
  gate.resolve();
  await counted(queue);
  expect(payloadsOf(b)).toEqual(range(10));
});

it.each([{ max_batch: 3 }, { max_expires: 200e6 }])("fills its slots under %j", async (limit) => {
  const queue = await open();
  const { config } = await manager.consumers.info(WORK, "workers");
  await manager.consumers.delete(WORK, "workers");
  await manager.consumers.add(WORK, { ...config, ...limit });
  for (const n of range(12)) await queue.enqueue("a.b", n);
  const gateway = gatewayOf({ a: { b: never } });
  await queue.work(gateway);
  await counted(queue, { waiting: 2, active: 10 });
  expect(gateway.onError).not.toHaveBeenCalled();
});

it("keeps a long handler's message alive", async () => {
  const queue = await open({ ackWait: 1500 });
  await queue.enqueue("a.b");
  await queue.work(gatewayOf({ a: { b: () => sleep(4000) } }));
  await counted(queue);
  expect((await manager.consumers.info(WORK, "workers")).delivered.consumer_seq).toBe(1);
});

it("backs off without holding up other commands", async () => {
  const queue = await open({ delay: 600_000 });
  const failing = vi.fn(throwing("down"));
  const fine = vi.fn();
  await Promise.all(range(1100).map(() => queue.enqueue("a.failing")));
  await queue.enqueue("a.fine");
  await queue.work(gatewayOf({ a: { failing, fine } }));
  await patiently(() => expect(fine).toHaveBeenCalled());
  expect(failing).toHaveBeenCalledTimes(1100);
});

it.each([
  [800, {}],
  [3_600_000, { maxDelay: 800 }],
])("waits out a retryAfter of %i, up to maxDelay", async (retryAfter, options) => {
  const queue = await open({ attempts: 2, ...options });
  const times = [];
  const b = (_, call) => {
    if (times.push(performance.now()) === 1) throw call.fail("UNAVAILABLE", { retryAfter });
  };
  await queue.enqueue("a.b");
  await queue.work(gatewayOf({ a: { b } }));
  await counted(queue);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(800);
});

it("tells context the id and which attempt it is", async () => {
  const queue = await open({ attempts: 3 });
  const context = vi.fn();
  await queue.enqueue("a.b", 0, { id: 'say "学"' });
  await queue.work(gatewayOf({ a: { b: throwing("down") } }), { context, ...quietly });
  await counted(queue, { dead: 1 });
  expect(payloadsOf(context)).toMatchObject(
    [1, 2, 3].map((attempt) => ({ name: "a.b", id: 'say "学"', attempt, attempts: 3 })),
  );
});

it.each([1, 10])(
  "lets no call see another's async store, at concurrency %i",
  async (concurrency) => {
    const queue = await open();
    const store = new AsyncLocalStorage();
    const seen = [];
    const b = (n) => {
      seen[n] = store.getStore();
    };
    async function* streamed(n) {
      yield b(n);
    }
    const userOf = (n) => (n % 3 ? undefined : `user ${n}`);
    const context = ({ headers }) =>
      void (headers.get("user") && store.enterWith(headers.get("user")));
    const enqueue = (n) =>
      queue.enqueue(n % 2 ? "a.b" : "a.streamed", n, { headers: { user: userOf(n) } });
    // Both a backlog, and commands that come one by one.
    for (const n of range(30)) await enqueue(n);
    await queue.work(gatewayOf({ a: { b, streamed } }), { concurrency, context });
    for (const n of range(30)) await enqueue(30 + n);
    await counted(queue);
    expect(seen).toEqual(range(60).map(userOf));
  },
);

it.each(["1", "4"])(
  "nor the first store of its process, at concurrency %s",
  async (concurrency) => {
    expect(await runTypeScript("test/queue/first-store.ts", [nats.url, concurrency])).toBe(
      "nobody,ada,nobody,nobody,nobody,nobody\n",
    );
  },
);

describe("a handler that outlives its timeout", () => {
  it.each([
    ["timeout", [timeout(100)]],
    ["two timeouts", [timeout(5000), timeout(100)]],
    ["a policy", [policy(cockatielTimeout(100, TimeoutStrategy.Aggressive))]],
  ])("has no attempt run beside it, under %s", async (_, middleware) => {
    const queue = await open({ attempts: 3 });
    const steps = [];
    const b = async () => {
      steps.push("start");
      await sleep(400);
      steps.push("end");
    };
    await queue.enqueue("a.b");
    await queue.work(gatewayUnder(middleware, b), quietly);
    await counted(queue, { dead: 1 });
    expect(steps).toEqual(["start", "end", "start", "end", "start", "end"]);
  });

  it("becomes a dead letter even if it never ends, and gives up its slot", async () => {
    const queue = await open({ attempts: 2 });
    const b = vi.fn((hangs) => hangs && never());
    await queue.enqueue("a.b", true);
    await queue.enqueue("a.b", false);
    await queue.work(gatewayUnder([timeout(100)], b), { concurrency: 1, ...quietly });
    await counted(queue, { dead: 1 });
    expect(payloadsOf(b)).toEqual([true, false]);
    expect(await queue.deadLetters.list()).toMatchObject([
      { attempts: 2, error: { code: "TIMEOUT" } },
    ]);
  });
});

describe("a stream", () => {
  it("is read to its end before the command is acknowledged", async () => {
    const queue = await open();
    const gate = deferred();
    const steps = [];
    async function* b() {
      yield steps.push("first");
      await gate.promise;
      yield steps.push("last");
    }
    await queue.enqueue("a.b");
    await queue.work(gatewayOf({ a: { b } }));
    await patiently(() => expect(steps).toEqual(["first"]));
    await counted(queue, { active: 1 });
    gate.resolve();
    await counted(queue);
    expect(steps).toEqual(["first", "last"]);
  });

  it("that fails later is retried, unless its error is declared", async () => {
    const queue = await open({ attempts: 2 });
    async function* b(isDeclared, call) {
      yield 1;
      throw isDeclared ? call.fail("TAKEN") : new Error("cut");
    }
    await queue.enqueue("a.b", true);
    await queue.enqueue("a.b", false);
    await queue.work(gatewayOf({ a: { b } }), { concurrency: 1, ...quietly });
    await counted(queue, { dead: 2 });
    expect(await queue.deadLetters.list()).toMatchObject([
      { attempts: 1, error: { code: "TAKEN" } },
      { attempts: 2, error: { code: "HANDLER_FAILED" }, cause: { message: "cut" } },
    ]);
  });
});
