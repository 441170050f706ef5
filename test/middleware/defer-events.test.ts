import { createBus, reactTo, scope } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { deferEvents, policy, retry, timeout } from "busmap/middleware";
import * as cockatiel from "cockatiel";
import { describe, expect, it, vi } from "vitest";
import { CancellableOptions, Cancellation } from "../../src/core/internal.js";
import { deferred, never, throwing, tick } from "../support.js";

function setUp(pattern = "*") {
  const onError = vi.fn();
  const bus = createBus({ onError });
  const heard = [];
  bus.on("e.*", (payload) => heard.push(payload));
  bus.use(pattern, deferEvents());
  return { bus, heard, onError };
}

it("holds events until the outermost call succeeds, and keeps the order of emitting", async () => {
  const { bus, heard } = setUp();
  bus.handle("a.inner", async (_, call) => [call.emit("e.a", 2), await tick()]);
  bus.handle("a.outer", async (_, call) => {
    call.emit("e.a", 1);
    const inner = call.send("a.inner");
    call.emit("e.a", 3);
    await inner;
    return [...heard];
  });
  expect([await bus.send("a.outer"), heard]).toEqual([[], [1, 2, 3]]);
});

it("drops the events of a nested call that fails, even outside its own pattern", async () => {
  const { bus, heard } = setUp("a.outer");
  bus.handle("b.inner", (_, call) => Promise.reject(call.emit("e.a", "lost")));
  bus.handle("a.outer", async (_, call) => [
    await call.trySend("b.inner"),
    call.emit("e.a", "kept"),
  ]);
  await bus.send("a.outer");
  expect(heard).toEqual(["kept"]);
});

it("drops the events of an attempt that middleware beneath it repeats", async () => {
  const { bus, heard } = setUp();
  let attempts = 0;
  bus.use(retry({ delay: 0 }));
  bus.use(timeout(20));
  bus.handle("a.b", (_, call) => {
    call.emit("e.a", ++attempts);
    if (attempts === 1) throw new Error("deadlock");
    return attempts === 2 ? never() : "done";
  });
  expect([await bus.send("a.b"), heard]).toEqual(["done", [3]]);
});

it("gives listeners the context from outside the transaction, and they cannot fail the call", async () => {
  const { bus, onError } = setUp();
  const contexts = [];
  bus.use((_, next) => next({ context: { db: "transaction" } }));
  reactTo(bus, "e.a", (_, { context }) => Promise.reject(contexts.push(context)));
  bus.handle("a.inner", (_, call) => call.emit("e.a"));
  scope(bus, (_, next) => next({ context: { user: "ada" } })).handle("a.b", (_, call) =>
    call.send("a.inner"),
  );
  await bus.send("a.b", undefined, { context: { db: "pool" } });
  await tick();
  expect(contexts).toEqual([{ db: "pool" }]);
  expect(onError).toHaveBeenCalledOnce();
});

it.each([
  ["delivers", () => {}, ["late", "unawaited"]],
  ["drops", throwing(new Error("failed")), []],
])("%s what is emitted after the call has settled", async (_, end, expected) => {
  const { bus, heard } = setUp();
  const gate = deferred();
  let emit;
  bus.handle("a.inner", (_, call) => [call.emit("e.a", "unawaited"), gate.promise][1]);
  bus.handle("a.b", (_, call) => {
    emit = call.emit;
    call.send("a.inner");
    return end();
  });
  await bus.trySend("a.b");
  emit("e.a", "late");
  expect(heard).toEqual(expected.slice(0, 1));
  gate.resolve();
  await tick();
  expect(heard).toEqual(expected);
});

it("never holds publish, whose reactions join the call and can fail it", async () => {
  const { bus, heard } = setUp();
  bus.use((_, next) => next({ context: { db: "transaction" } }));
  reactTo(bus, "p.a", (fails, event) => {
    event.emit("e.a", `${event.context.db}, fails: ${fails}`);
    if (fails) throw new Error("refused");
  });
  bus.handle("a.b", (fails, call) => call.publish("p.a", fails).then(() => [...heard]));
  bus.handle("a.lenient", (_, call) => call.publish("p.a", true).catch(() => {}));
  expect((await bus.trySend("a.b", true)).ok).toBe(false);
  await bus.send("a.lenient");
  expect([await bus.send("a.b", false), heard]).toEqual([[], ["transaction, fails: false"]]);
});

it("releases to an outer emit, and leaves an inner one its events", async () => {
  const bus = createBus();
  const log = [];
  const diverting = (label) => (_, next) => next({ emit: (_, n) => log.push([label, n]) });
  bus.use("a.outer", diverting("outer"));
  bus.use("a.outer", deferEvents());
  bus.use("a.inner", diverting("inner"));
  bus.handle("a.inner", (_, call) => call.emit("e.a", 2));
  bus.handle("a.outer", (_, call) => [call.emit("e.a", 1), call.send("a.inner")][1]);
  await bus.send("a.outer");
  expect(log).toEqual([
    ["inner", 2],
    ["outer", 1],
  ]);
});

it("fails the handler for a malformed name, and delivers nothing", async () => {
  const { bus, heard } = setUp();
  bus.handle("a.b", (_, call) => [call.emit("e.a", 1), call.emit("e")]);
  await expect(bus.send("a.b")).rejects.toThrow("is not a name");
  expect(heard).toEqual([]);
});

it("keeps the order when a listener emits through the call that is being delivered", async () => {
  const { bus, heard } = setUp();
  bus.handle("a.b", (_, call) => {
    bus.on("e.a", () => call.emit("e.a", 3), { once: true });
    call.emit("e.a", 1);
    call.emit("e.a", 2);
  });
  await bus.send("a.b");
  expect(heard).toEqual([1, 2, 3]);
});

it.each([
  [
    "a caller in process, who is told at once",
    [],
    (bus, _, signal) => bus.trySend("a.b", 0, { signal }),
  ],
  [
    "a server that waits",
    [1],
    (_, gateway, signal) => gateway.dispatch({ name: "a.b" }, { signal, waitForHandler: true }),
  ],
  [
    "an HTTP client",
    [1],
    (_, gateway, signal) => {
      const headers = { "content-type": "application/json" };
      return createHttpHandler(gateway)(
        new Request("http://127.0.0.1/a.b", { method: "POST", headers, signal }),
      );
    },
  ],
])("when a handler succeeds after an abort by %s, delivers %j", async (_, expected, call) => {
  const { bus, heard } = setUp();
  const caller = new AbortController();
  const ended = deferred();
  bus.handle("a.b", async (_, { emit }) => {
    emit("e.a", 1);
    caller.abort();
    await tick();
    ended.resolve();
  });
  await call(bus, createGateway(bus, { expose: { "a.b": unchecked } }), caller.signal);
  await ended.promise;
  await tick();
  expect(heard).toEqual(expected);
});

it("lets middleware on either side see what a handler writes to its context", async () => {
  const bus = createBus();
  const seen = [];
  const reading = (call, next) => next().finally(() => seen.push(call.context.rows));
  for (const each of [reading, deferEvents(), reading]) bus.use(each);
  bus.handle("a.b", (_, { context }) => Object.assign(context, { rows: 3 }));
  await bus.send("a.b");
  expect(seen).toEqual([3, 3]);
});

it("holds many events of a call that outlives the outermost one, in order", async () => {
  const { bus, heard } = setUp();
  const numbers = Array.from({ length: 50_000 }, (_, index) => index);
  bus.handle("a.inner", (_, call) => {
    for (const number of numbers) call.emit("e.a", number);
    return heard.length;
  });
  bus.handle("a.stream", async function* (_, call) {
    yield await call.send("a.inner");
  });
  expect((await (await bus.send("a.stream")).next()).value).toBe(0);
  expect(heard).toEqual(numbers);
});

describe("when a client leaves during the commit", () => {
  const deadline = (ms) => cockatiel.timeout(ms, cockatiel.TimeoutStrategy.Aggressive);
  const wrappers = Object.entries({
    timeout,
    "a policy's timeout": (ms) => policy(deadline(ms)),
    "a policy's retry and timeout": (ms) =>
      policy(
        cockatiel.wrap(cockatiel.retry(cockatiel.handleAll, { maxAttempts: 2 }), deadline(ms)),
      ),
  });
  const ownSignal = () => (call, next) => next({ signal: AbortSignal.any([call.signal]) });
  const servers = {
    "busmap's server": (cancellation) => new CancellableOptions({}, cancellation),
    "a wrapped gateway": (cancellation) => ({ ...new CancellableOptions({}, cancellation) }),
    "a user's server": ({ signal }) => ({ signal, waitForHandler: true }),
  };

  async function leave(middleware, toOptions, commit) {
    const bus = createBus();
    const [heard, signals] = [[], []];
    const cancellation = new Cancellation();
    bus.on("e.a", (payload) => heard.push(payload));
    for (const each of middleware) bus.use(each);
    bus.use(async (_, next) => {
      await next();
      await tick();
      cancellation.abort(new Error("The client left"));
      await commit();
    });
    bus.handle("a.b", (_, call) => call.emit("e.a", signals.push(call.signal)));
    const gateway = createGateway(bus, { expose: { "a.b": unchecked } });
    const reply = await gateway.dispatch({ name: "a.b" }, toOptions(cancellation));
    return { reply, heard, aborted: signals.map(({ aborted }) => aborted) };
  }

  describe.each(Object.entries(servers))("of %s", (_, toOptions) => {
    it.each([...wrappers, ["a signal of the user's", ownSignal]])(
      "its events arrive under %s",
      async (_, create) => {
        const orders = [
          [create(20_000), deferEvents()],
          [deferEvents(), create(20_000)],
          [timeout(20_000), deferEvents(), create(20_000)],
        ];
        for (const order of orders)
          expect(await leave(order, toOptions, tick)).toEqual({
            reply: { ok: true },
            heard: [1],
            aborted: [true],
          });
      },
    );
  });

  it.each(wrappers)("%s still ends a commit that hangs, and repeats nothing", async (_, create) => {
    const { reply, heard, aborted } = await leave(
      [deferEvents(), create(200)],
      servers["busmap's server"],
      never,
    );
    expect([reply.ok, heard, aborted]).toEqual([false, [], [true]]);
  });
});
