import { runInNewContext } from "node:vm";
import { createBus } from "busmap";
import { describe, expect, it, vi } from "vitest";
import { deferred, thrownBy, tick } from "../support.js";

const ok = () => "ok";
const namesOn = (bus) => bus.list().map(({ name }) => name);

class Base {
  inherited() {
    return "base";
  }
  replaced() {
    return "base";
  }
}

class Service extends Base {
  #count = 0;
  label = "not a command";
  field = () => "field";
  count() {
    return ++this.#count;
  }
  replaced() {
    return "service";
  }
  get trap() {
    throw new Error("A getter ran");
  }
}

describe("a refused registration changes nothing", () => {
  it.each([
    ["INVALID_ARGUMENT", (bus) => bus.handle("one", ok)],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.*", ok)],
    ["INVALID_ARGUMENT", (bus) => bus.handle(["a.new", "a.b.c"], ok)],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.new", "text")],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.new", ok, { when: true })],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.new", ok, { priority: Number.NaN })],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.new", ok, { override: true, default: true })],
    ["INVALID_ARGUMENT", (bus) => bus.handle("a.new", ok, { override: true, when: ok })],
    ["INVALID_ARGUMENT", (bus) => bus.module("b", { fine: ok, broken: 42 })],
    ["INVALID_ARGUMENT", (bus) => bus.module("b", { fine: ok, "x.y": ok })],
    ["INVALID_ARGUMENT", (bus) => bus.module("b", null)],
    ["INVALID_ARGUMENT", (bus) => bus.module("b", Promise.resolve({ fine: ok }))],
    ["INVALID_ARGUMENT", (bus) => bus.module("b.c", {})],
    ["INVALID_ARGUMENT", (bus) => bus.module(undefined, { fine: ok })],
    ["INVALID_ARGUMENT", (bus) => bus.module("b", new Service(), { commands: ["count", "gone"] })],
    ["INVALID_ARGUMENT", (bus) => bus.fallback("a.*", ok)],
    ["INVALID_ARGUMENT", (bus) => bus.fallback("a")],
    ["INVALID_ARGUMENT", (bus) => bus.use("a", ok)],
    ["INVALID_ARGUMENT", (bus) => bus.use("a.*")],
    ["DUPLICATE_HANDLER", (bus) => bus.handle(["a.new", "a.taken"], ok)],
    ["DUPLICATE_HANDLER", (bus) => bus.module("a", { new: ok, taken: ok })],
    ["DUPLICATE_HANDLER", (bus) => bus.module("a", () => ({}))],
  ])("%s from %s", async (code, register) => {
    const bus = createBus();
    bus.handle("a.taken", () => "first");
    expect(thrownBy(() => register(bus)).code).toBe(code);
    expect(namesOn(bus)).toEqual(["a.taken"]);
    expect(await bus.send("a.taken")).toBe("first");
  });
});

describe("removal", () => {
  it("is harmless the second time, even after the name is taken again", async () => {
    const bus = createBus();
    const remove = bus.handle("a.b", ok);
    remove();
    expect(bus.has("a.b")).toBe(false);
    bus.handle("a.b", ok);
    remove();
    expect(await bus.send("a.b")).toBe("ok");
  });

  it("is disposable", () => {
    const bus = createBus();
    const removers = [
      bus.handle("a.b", ok),
      bus.module("c", { d: ok }),
      bus.fallback("*", ok),
      bus.use(ok),
      bus.on("*", ok),
      bus.filter("*", ok),
    ];
    for (const remove of removers) remove[Symbol.dispose]();
    expect(bus.list()).toEqual([]);
    expect(bus.find("a", "b")).toBeUndefined();
  });
});

describe("module", () => {
  it("takes an instance's own, inherited and overriding methods, and runs no getter", async () => {
    const bus = createBus();
    bus.module("s", new Service());
    expect(namesOn(bus).sort()).toEqual(["s.count", "s.field", "s.inherited", "s.replaced"]);
    const names = ["s.count", "s.count", "s.field", "s.inherited", "s.replaced"];
    expect(await Promise.all(names.map((name) => bus.send(name)))).toEqual([
      1,
      2,
      "field",
      "base",
      "service",
    ]);
  });

  it("keeps `this` in a plain object, and skips its getters", async () => {
    const bus = createBus();
    const implementation = {
      self() {
        return this;
      },
      get trap() {
        throw new Error("A getter ran");
      },
    };
    bus.module("s", implementation);
    expect(namesOn(bus)).toEqual(["s.self"]);
    expect((await bus.send("s.self")) === implementation).toBe(true);
  });

  it("takes objects from another realm", () => {
    const bus = createBus();
    bus.module("plain", runInNewContext("({ one() {} })"));
    bus.module("instance", runInNewContext("new (class { two() {} })"));
    expect(namesOn(bus)).toEqual(["plain.one", "instance.two"]);
    expect(bus.find("plain", "one")).toBeDefined();
  });

  it("registers only the listed commands", () => {
    const bus = createBus();
    bus.module("s", new Service(), { commands: ["count"] });
    expect(namesOn(bus)).toEqual(["s.count"]);
  });
});

describe("a loader", () => {
  it("runs on first use, once for concurrent calls", async () => {
    const bus = createBus();
    const loading = deferred();
    const load = vi.fn(() => loading.promise);
    bus.module("s", load);
    await tick();
    expect(load).not.toHaveBeenCalled();
    const calls = Promise.all([bus.send("s.count"), bus.send("s.count")]);
    loading.resolve(new Service());
    expect(await calls).toEqual([1, 2]);
    expect(await bus.send("s.count")).toBe(3);
    expect(load).toHaveBeenCalledOnce();
  });

  it("is tried again after a failure", async () => {
    const load = vi
      .fn(() => ({ one: ok }))
      .mockImplementationOnce(() => {
        throw new Error("sync");
      })
      .mockRejectedValueOnce(new Error("async"));
    const bus = createBus({ handlers: { s: load } });
    await expect(bus.send("s.one")).rejects.toThrow("sync");
    await expect(bus.send("s.one")).rejects.toThrow("async");
    expect(await bus.send("s.one")).toBe("ok");
  });

  it("takes a file, natively or as a bundler's getters", async () => {
    const bus = createBus();
    bus.module(
      "native",
      () => import("data:text/javascript,export const one = () => 1; export const two = 2"),
    );
    bus.module("bundled", () =>
      Object.defineProperties({}, { __esModule: { value: true }, one: { get: () => ok } }),
    );
    expect([await bus.send("native.one"), await bus.send("bundled.one")]).toEqual([1, "ok"]);
    await expect(bus.send("native.two")).rejects.toMatchObject({ code: "NO_HANDLER" });
  });

  it("holds the whole module against a second plain handler, but yields to an override", async () => {
    const bus = createBus();
    bus.module("s", () => ({ one: ok }));
    expect(thrownBy(() => bus.handle("s.one", ok)).code).toBe("DUPLICATE_HANDLER");
    expect(thrownBy(() => bus.module("s", () => ({}))).code).toBe("DUPLICATE_HANDLER");
    bus.handle("s.one", () => "override", { override: true });
    expect(await bus.send("s.one")).toBe("override");
  });

  it("does not start the handler of a call that was aborted during the load", async () => {
    const bus = createBus();
    const one = vi.fn();
    const controller = new AbortController();
    bus.module("s", () => ({ one }));
    const call = bus.send("s.one", undefined, controller);
    controller.abort("stop");
    await expect(call).rejects.toBe("stop");
    await tick();
    expect(one).not.toHaveBeenCalled();
  });
});

describe("find", () => {
  it("reaches what was registered by name", async () => {
    const bus = createBus();
    bus.handle("a.1", ok);
    bus.module("b", { one: ok });
    bus.module("c", new Service(), { commands: ["field"] });
    bus.module("d", () => ({ one: ok, helper: ok }), { commands: ["one"] });
    const found = [
      bus.find("a", 1),
      bus.find("b", "one"),
      bus.find("c", "field"),
      bus.find("d", "one"),
    ];
    expect(await Promise.all(found.map((invoke) => invoke()))).toEqual(["ok", "ok", "field", "ok"]);
    expect(bus.find("d", "helper")).toBeUndefined();
  });

  it("never reaches what was merely found", async () => {
    const bus = createBus();
    bus.module("instance", new Service());
    bus.module("lazy", () => ({ count: ok }));
    bus.module("file", await import("data:text/javascript,export const count = () => 1"));
    await bus.send("lazy.count");
    const modules = ["instance", "lazy", "file"];
    expect(modules.map((module) => bus.find(module, "count"))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    bus.fallback("*", () => "fallback");
    for (const module of modules) expect(await bus.find(module, "count")()).toBe("fallback");
  });

  it("does not reach a method that is registered after the lookup", async () => {
    const bus = createBus();
    bus.fallback("s", () => "fallback");
    const invoke = bus.find("s", "count");
    bus.module("s", new Service());
    expect(await invoke()).toBe("fallback");
  });

  it.each(["", "*", "a.b", undefined, null, ["one"]])("gives nothing for the key %s", (key) => {
    const bus = createBus();
    bus.fallback("*", ok);
    expect(bus.find("s", key)).toBeUndefined();
  });
});

it("list orders names by their handlers, whatever middleware came first", () => {
  const bus = createBus();
  for (const name of ["b.x", "c.x"]) bus.use(name, (_, next) => next());
  bus.handle("a.x", () => 1);
  bus.handle("b.x", () => 2);
  bus.module("c", () => ({}));
  expect(bus.list().map(({ name }) => name)).toEqual(["a.x", "b.x"]);
});
