import { setTimeout as sleep } from "node:timers/promises";
import { BusError, createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { logger } from "busmap/middleware";
import { expect, it, onTestFinished, vi } from "vitest";
import { CancellableOptions, Cancellation } from "../../src/core/cancellation.js";
import { nearest } from "../../src/core/nearest.js";
import { causeOf } from "../../src/gateway/replies.js";
import { throwing, tick } from "../support.js";

vi.mock("../../src/core/nearest.js", { spy: true });

const open = (bus, options) =>
  createGateway(bus, { expose: { "*": unchecked }, onError() {}, ...options });

it("an abort that Node wrapped is ABORTED for a gateway and a logger alike", async () => {
  const bus = createBus();
  const error = vi.fn();
  bus.use(logger({ info() {}, error }));
  bus.handle("a.b", (_, { signal }) => sleep(60_000, undefined, { signal }));
  const caller = new AbortController();
  const reply = open(bus).dispatch(
    { name: "a.b" },
    { signal: caller.signal, waitForHandler: true },
  );
  await tick();
  caller.abort();
  expect((await reply).error.code).toBe("ABORTED");
  expect(error.mock.calls).toMatchObject([[{ outcome: "ABORTED" }, "command failed"]]);
});

it.each([false, true])(
  "an unknown name reads no other name, with ignoreCase %s",
  async (ignoreCase) => {
    const bus = createBus();
    for (let n = 0; n < 500; n++) bus.handle(`m.c${n}`, () => n);
    const gateway = open(bus, { expose: { "m.*": unchecked, "m.missing": unchecked }, ignoreCase });
    await gateway.dispatch({ name: "m.first" });
    const folded = vi.spyOn(String.prototype, "toLowerCase");
    onTestFinished(() => folded.mockRestore());
    const replies = [
      await gateway.dispatch({ name: "m.missing" }),
      await gateway.dispatch({ name: "M.x" }),
    ];
    expect(folded.mock.calls.length).toBeLessThan(20);
    expect(nearest).not.toHaveBeenCalled();
    expect(replies.map(({ error }) => error.code)).toEqual(["NO_HANDLER", "NO_HANDLER"]);
  },
);

it("ignoreCase follows handlers that come and go", async () => {
  const bus = createBus();
  const gateway = open(bus, { ignoreCase: true });
  const ask = () => gateway.dispatch({ name: "A.GETALL" });
  expect((await ask()).ok).toBe(false);
  const remove = bus.handle("a.getAll", () => 1);
  expect((await ask()).value).toBe(1);
  remove();
  bus.handle("a.GetAll", () => 2);
  expect((await ask()).value).toBe(2);
});

it.each([
  ["a.b", "UNAVAILABLE", 1500, { retryAfter: 1500 }],
  ["other.command", "HANDLER_FAILED", 1500, { retryAfter: 1500 }],
  ["a.b", "UNAVAILABLE", "soon", undefined],
])("retryAfter crosses from %s, and no other hidden data", async (name, code, retryAfter, data) => {
  const thrown = new BusError("UNAVAILABLE", name, "db-1 is down", {
    data: { retryAfter, host: "db-1" },
  });
  const reply = await open(createBus({ handlers: { a: { b: throwing(thrown) } } })).dispatch({
    name: "a.b",
  });
  expect([reply.error.code, reply.error.data]).toEqual([code, data]);
  expect(JSON.stringify(reply)).not.toContain("db-1");
  expect(causeOf(reply)).toBe(thrown);
});

it("refuse knows a command's own error under its alias", () => {
  const gateway = open(createBus(), { aliases: { "1.1": "a.b" } });
  expect(gateway.refuse(new BusError("FULL", "a.b", "Full"), "1.1").error.code).toBe("FULL");
  expect(gateway.refuse(new BusError("FULL", "a.c", "Full"), "1.1").error.code).toBe(
    "HANDLER_FAILED",
  );
});

it("a server's signal is made only when read, and reaches copies and nested calls", async () => {
  const bus = createBus({
    handlers: { a: { idle() {}, inner: (_, call) => ({ ...call }).signal } },
  });
  bus.handle("a.outer", (_, call) => call.send("a.inner"));
  const cancellation = new Cancellation();
  const read = vi.spyOn(cancellation, "signal", "get");
  const options = new CancellableOptions(undefined, cancellation);
  const ask = (name, given = options) => open(bus).dispatch({ name }, given);

  expect(await ask("a.idle")).toEqual({ ok: true });
  expect(read).not.toHaveBeenCalled();
  for (const reply of [ask("a.inner"), ask("a.outer"), ask("a.inner", { ...options })])
    expect((await reply).value).toBe(cancellation.signal);
  cancellation.abort("gone");
  expect((await ask("a.idle")).error.code).toBe("ABORTED");
});

it.each([
  ["a loader", () => ({})],
  [
    "an instance",
    new (class {
      run() {}
    })(),
  ],
])('a module that has %s is not routed to the "*" fallback', (_, implementation) => {
  const bus = createBus();
  bus.module("report", implementation);
  bus.fallback("*", () => "remote");
  const expose = { "report.*": unchecked, "other.*": unchecked };
  expect(open(bus, { expose }).routes()).toEqual(["other.*"]);
});

it("a server's signal aborts when its call drops a stream, even behind a wrapped gateway", async () => {
  const bus = createBus({
    handlers: { a: { stream: () => new ReadableStream(), value: () => 1 } },
  });
  bus.use((_, next) => next().then(throwing(new Error("The commit failed"))));
  const abortedAfter = async (name) => {
    const cancellation = new Cancellation();
    await open(bus).dispatch({ name }, { ...new CancellableOptions({}, cancellation) });
    return cancellation.aborted;
  };
  expect([await abortedAfter("a.stream"), await abortedAfter("a.value")]).toEqual([true, false]);
});
