import { createBus, reactTo, scope } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { deferEvents, retry, timeout } from "busmap/middleware";
import { expect, it, vi } from "vitest";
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
