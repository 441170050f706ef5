import { createBus, reactTo } from "busmap";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { rejectionOf, throwing, thrownBy, tick } from "../support.js";

it.each(["emit", "publish"])("gets the context of what called %s", async (raise) => {
  const bus = createBus({ context: { user: "nobody" } });
  const seen = [];
  reactTo(bus, "e.*", (payload, { name, context }) => seen.push([payload, name, context.user]));
  bus.on("e.a", (payload) => payload === 1 && bus.emit("e.b", 2), { priority: 1 });
  bus.handle("a.b", (_, call) => call[raise]("e.a", 1));
  await bus.send("a.b", undefined, { context: { user: "ada" } });
  await bus[raise]("e.a", 3, { context: { user: "forged" } });
  expect(seen).toEqual([
    [2, "e.b", "nobody"],
    [1, "e.a", "ada"],
    [3, "e.a", "nobody"],
  ]);
});

it("passes the context on through all four, and never the signal", async () => {
  const bus = createBus();
  const seen = [];
  const caller = new AbortController();
  bus.handle("a.inner", (how, { context, signal }) => seen.push([how, context.user, signal]));
  reactTo(bus, "e.second", (how, event) => event.send("a.inner", how));
  reactTo(bus, "e.first", async (_, event) => {
    caller.abort();
    await event.send("a.inner", "send");
    await event.trySend("a.inner", "trySend");
    event.emit("e.second", "emit");
    await event.publish("e.second", "publish");
  });
  bus.handle("a.outer", (_, call) => call.emit("e.first"));
  await bus.trySend("a.outer", undefined, { context: { user: "ada" }, signal: caller.signal });
  await tick();
  expect(seen).toEqual(
    ["send", "trySend", "emit", "publish"].map((how) => [how, "ada", undefined]),
  );
});

it("is a listener in every way, and gives plain listeners no third argument", async () => {
  const bus = createBus();
  const order = [];
  const stop = new AbortController();
  bus.filter("e.a", (n) => n > 0);
  bus.on("e.a", (...args) => order.push(args));
  reactTo(bus, "e.a", (_, { context }) => order.push(context.user), { once: true, priority: 1 });
  reactTo(bus, "e.a", () => order.push("until aborted"), { signal: stop.signal });
  reactTo(bus, "e.a", () => order.push("removed"))();
  bus.handle("a.b", (n, call) => call.emit("e.a", n));
  for (const n of [0, 1]) await bus.send("a.b", n, { context: { user: "once" } });
  stop.abort();
  await bus.send("a.b", 2);
  expect(order).toEqual(["once", [1, "e.a"], "until aborted", [2, "e.a"]]);
});

it("cannot change the context of the call or of another reaction", async () => {
  const bus = createBus({ context: { n: 0 } });
  const seen = [];
  for (const _ of [1, 2]) reactTo(bus, "e.a", (_, { context }) => seen.push(context.n++));
  bus.handle("a.b", (_, call) => [call.emit("e.a"), call.context.n]);
  expect([await bus.send("a.b"), seen]).toEqual([
    [undefined, 0],
    [0, 0],
  ]);
});

describe("a failure", () => {
  const raise = (bus, how = "emit") => {
    bus.handle("a.b", (_, call) => call[how]("e.a", "secret"));
    return bus.send("a.b", undefined, { context: { user: "ada" } });
  };
  const about = { name: "e.a", payload: "secret", context: { user: "ada" } };

  it.each([throwing("boom"), () => Promise.reject("boom")])("goes to onError", async (reaction) => {
    const onError = vi.fn();
    const bus = createBus({ onError });
    reactTo(bus, "e.a", reaction);
    await raise(bus);
    await tick();
    expect(onError.mock.calls).toEqual([["boom", about]]);
  });

  it("of a plain listener has the same details, which logging leaves out", async () => {
    const onError = vi.fn();
    const bus = createBus({ onError });
    bus.on("e.a", throwing("boom"));
    await raise(bus);
    const [[, told]] = onError.mock.calls;
    expect({ name: told.name, payload: told.payload, context: told.context }).toEqual(about);
    expect(JSON.stringify(told)).toBe('{"name":"e.a"}');
  });

  it("is printed without its payload or context by default", async () => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const bus = createBus();
    reactTo(bus, "e.a", throwing("boom"));
    await raise(bus);
    expect(JSON.stringify(printed.mock.calls)).toBe('[["boom",{"name":"e.a"}]]');
  });

  it("rejects publish", async () => {
    const bus = createBus();
    reactTo(bus, "e.a", throwing("boom"));
    expect((await rejectionOf(raise(bus, "publish"))).errors).toEqual(["boom"]);
  });
});

it.each([
  ["needs a bus", () => reactTo({}, "e.a", () => {})],
  ["needs a function", () => reactTo(createBus(), "e.a")],
  ["is not a name", () => reactTo(createBus(), "e", () => {})],
])("refuses with: %s", (words, misuse) => {
  expect(thrownBy(misuse).message).toContain(words);
});
