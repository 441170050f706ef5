import { createBus, scope } from "busmap";
import { createDecorators, scan } from "busmap/decorators";
import { createGateway, unchecked } from "busmap/gateway";
import { timeout } from "busmap/middleware";
import { describe, expect, it, vi } from "vitest";
import { never, rejectionOf, thrownBy } from "../support.js";

const adding = (context) => (_, next) => next({ context });
const contextOf = (_, call) => call.context;
const refusal = (words) => ({ code: "INVALID_ARGUMENT", message: expect.stringContaining(words) });

it("runs its step inside all middleware, after the choice, and the outer step first", async () => {
  const order = [];
  const noting = (word) => (_, next) => {
    order.push(word);
    return next({ context: { [word]: true } });
  };
  const bus = createBus();
  const inner = scope(scope(bus, "a.*", noting("outer")), "a.b", noting("inner"));
  inner.handle("a.b", contextOf, { when: (_, call) => order.push(Object.keys(call.context)) });
  bus.use(noting("middleware"));
  expect(await bus.send("a.b")).toEqual({ middleware: true, outer: true, inner: true });
  expect(order).toEqual(["middleware", ["middleware"], "outer", "inner"]);
});

it("runs its step for no other handler", async () => {
  const bus = createBus();
  const step = vi.fn(adding({ user: "ada" }));
  scope(bus, "a.*", step).handle("a.b", contextOf, { when: (payload) => payload });
  bus.handle(["a.b", "a.c"], contextOf);
  expect([await bus.send("a.b", false), await bus.send("a.c")]).toEqual([{}, {}]);
  expect(step).not.toHaveBeenCalled();
  expect(await bus.send("a.b", true)).toEqual({ user: "ada" });
});

it("lets a step refuse with a declared error, and hands its context to nested sends", async () => {
  const bus = createBus();
  bus.handle("b.who", contextOf);
  const signedIn = scope(bus, ["a.*"], async (call, next) => {
    if (!call.context.token) throw call.fail("UNAUTHORIZED");
    return next({ context: { user: "ada" } });
  });
  signedIn.handle("a.b", (_, call) => call.send("b.who"));
  expect((await bus.trySend("a.b")).error).toMatchObject({ code: "UNAUTHORIZED", command: "a.b" });
  expect(await bus.send("a.b", 0, { context: { token: 1 } })).toEqual({ token: 1, user: "ada" });
});

it("shares the bus's order of choice, duplicates and removal", async () => {
  const bus = createBus();
  const scoped = scope(bus, adding({}));
  const remove = scoped.handle("a.b", () => "plain", { description: "d" });
  expect(thrownBy(() => bus.handle("a.b", () => {})).code).toBe("DUPLICATE_HANDLER");
  expect(bus.list()).toMatchObject([{ name: "a.b", description: "d" }]);
  const removers = [bus, bus, scoped].map((on, n) => on.handle("a.b", () => n, { override: true }));
  expect(await bus.send("a.b")).toBe(2);
  for (const undo of [remove, ...removers]) undo();
  expect(bus.has("a.b")).toBe(false);
});

it("runs its step around each handler that collect asks", async () => {
  const bus = createBus();
  scope(bus, adding({ n: 1 })).handle("a.b", contextOf, { shared: true });
  bus.handle("a.b", contextOf, { shared: true });
  expect(await bus.collect("a.b")).toEqual([{ n: 1 }, {}]);
});

it("takes ready-made middleware as its step", async () => {
  const bus = createBus();
  scope(bus, timeout(1)).handle("a.b", never);
  expect((await bus.trySend("a.b")).error.code).toBe("TIMEOUT");
});

describe("takes", () => {
  class Service {
    #suffix = "!";
    who(_, call) {
      return this.shout(call.context.user);
    }
    shout(text) {
      return text + this.#suffix;
    }
  }
  const who = (_, call) => `${call.context.user}!`;
  const marked = () => {
    class Marked extends Service {}
    createDecorators().Module("a")(Marked);
    return Marked;
  };

  it.each([
    ["an object", (on) => on.module("a", { who })],
    ["an instance", (on) => on.module("a", new Service())],
    ["a loader", (on) => on.module("a", async () => new Service())],
    ["a fallback", (on) => on.fallback("a", who)],
    ["a decorated class", (on) => scan(on, [marked()])],
  ])("%s", async (_, register) => {
    for (const patterns of ["*", "a.*", ["a.who", "b.*"]]) {
      const bus = createBus();
      register(scope(bus, patterns, adding({ user: "ada" })));
      expect(await bus.send("a.who")).toBe("ada!");
    }
  });

  it("a loader, which a refused call does not load", async () => {
    const bus = createBus();
    const load = vi.fn();
    scope(bus, (call) => Promise.reject(call.fail("NO"))).module("a", load);
    expect((await bus.trySend("a.b")).error.code).toBe("NO");
    expect(load).not.toHaveBeenCalled();
  });

  it("an instance, whose methods stay out of a gateway pattern's reach", async () => {
    const bus = createBus();
    scope(bus, adding({})).module("a", new Service());
    const gateway = createGateway(bus, { expose: { "a.*": unchecked } });
    expect((await gateway.dispatch({ name: "a.shout" })).error.code).toBe("NO_HANDLER");
  });
});

describe("refuses", () => {
  const pass = adding({});
  const partial = (bus) => scope(bus, ["a.*", "b.c"], pass);

  it.each([
    ["a bus or a scope", () => scope({}, pass)],
    ["a function as its step", (bus) => scope(bus, "a.*")],
    ["at least one pattern", (bus) => scope(bus, [], pass)],
    ['"a" is not a name', (bus) => scope(bus, "a", pass)],
    ['"b.*" is outside its outer scope of a.*, b.c', (bus) => scope(partial(bus), "b.*", pass)],
    ['"b.d" is outside its scope of a.*, b.c', (bus) => partial(bus).handle(["b.c", "b.d"], pass)],
    ['"c.d" is outside', (bus) => partial(bus).module("c", { d: pass })],
    ['"c.*" is outside', (bus) => partial(bus).module("c", () => ({}))],
    ['"*" is outside', (bus) => partial(bus).fallback("*", pass)],
    ['"a.b" needs a function', (bus) => partial(bus).handle("a.b", 1)],
  ])("with: %s", (words, misuse) => {
    const bus = createBus();
    expect(thrownBy(() => misuse(bus))).toMatchObject(refusal(words));
    expect(bus.list()).toEqual([]);
  });

  it.each([() => "cached", async () => {}])("a step that never calls next", async (step) => {
    const bus = createBus();
    scope(bus, step).handle("a.b", () => 1);
    expect(await rejectionOf(bus.send("a.b"))).toMatchObject(refusal("did not call next"));
  });
});
