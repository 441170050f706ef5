import { BusError, createBus, isBusError } from "busmap";
import { describe, expect, it, vi } from "vitest";
import { rejectionOf, throwing, thrownBy } from "../support.js";

describe("send", () => {
  it("gives the result of a sync or an async handler", async () => {
    const { handle, send } = createBus();
    handle("a.sync", (n) => n + 1);
    handle("a.async", async (n) => n + 2);
    expect(send("a.sync", 1)).toBeInstanceOf(Promise);
    expect([await send("a.sync", 1), await send("a.async", 1)]).toEqual([2, 3]);
  });

  it("returns an async handler's own promise, and splits no string", async () => {
    const bus = createBus();
    const own = Promise.resolve(1);
    bus.handle("a.b", () => own);
    await bus.send("a.b");
    const split = vi.spyOn(String.prototype, "split");
    const returned = bus.send("a.b");
    const splits = split.mock.calls.length;
    split.mockRestore();
    expect(returned).toBe(own);
    expect(splits).toBe(0);
  });

  it.each([new Error("x"), "text", undefined, null])("rejects with the very %s", async (value) => {
    const bus = createBus();
    bus.handle("a.b", throwing(value));
    await expect(bus.send("a.b")).rejects.toBe(value);
  });

  it("tells the handler about the call", async () => {
    const bus = createBus();
    bus.handle("a.b", (_, call) => call);
    expect(await bus.send("a.b", 1)).toMatchObject({
      name: "a.b",
      module: "a",
      command: "b",
      payload: 1,
      context: {},
      signal: undefined,
    });
  });

  it.each([
    ["student.ad", "student.add"],
    ["stuent.delte", "student.delete"],
    ["teachr.add", "teacher.add"],
    ["studnet.add", "student.add"],
    ["Student.Add", "student.add"],
    ["students.add", "student.add"],
  ])("answers %s with the nearest name", async (typo, meant) => {
    const bus = createBus();
    bus.handle(["student.add", "student.delete", "teacher.add"], () => {});
    const error = await rejectionOf(bus.send(typo));
    expect(error).toMatchObject({ code: "NO_HANDLER", command: typo });
    expect(error.message).toContain(`try "${meant}"`);
  });

  it.each(["", "a", "a.", ".b", "a.b.c", "a.*", "*", 1, null, undefined, Symbol("a.b"), ["a.b"]])(
    "refuses the name %s",
    async (name) => {
      const bus = createBus();
      bus.handle("a.b", () => {});
      await expect(bus.send(name)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
      expect((await bus.trySend(name)).error.code).toBe("INVALID_ARGUMENT");
      expect(bus.has(name)).toBe(false);
    },
  );

  it("keeps a line break in a name out of the message", async () => {
    expect((await rejectionOf(createBus().send("a.b\nforged"))).message).not.toContain("\n");
  });

  it.each(["constructor", "__proto__", "toString"])(
    "treats %s as an ordinary name",
    async (key) => {
      const bus = createBus();
      bus.module("plain", { x: () => 1 });
      bus.module("instance", new (class {})());
      for (const name of [`${key}.${key}`, `plain.${key}`, `instance.${key}`]) {
        expect(bus.has(name)).toBe(false);
        await expect(bus.send(name)).rejects.toMatchObject({ code: "NO_HANDLER" });
      }
      const other = createBus({ handlers: { [key]: { [key]: () => "found" } } });
      expect(await other.send(`${key}.${key}`)).toBe("found");
    },
  );
});

describe("trySend", () => {
  it("gives a value, or a declared error with its data", async () => {
    const bus = createBus();
    bus.handle("a.b", (id, { fail }) => {
      if (id) throw fail("TAKEN", { id });
      return "free";
    });
    expect(await bus.trySend("a.b", 0)).toEqual({ ok: true, value: "free" });
    const { ok, error } = await bus.trySend("a.b", 7);
    expect(ok).toBe(false);
    expect(error).toBeInstanceOf(BusError);
    expect(error).toMatchObject({ code: "TAKEN", command: "a.b", data: { id: 7 } });
  });

  it("wraps anything else, and an error that escapes from a nested command", async () => {
    const bus = createBus();
    const cause = new Error("disk");
    bus.handle("a.broken", throwing(cause));
    bus.handle("a.inner", (_, call) => Promise.reject(call.fail("TAKEN")));
    bus.handle("a.outer", (name, call) => call.send(name));
    expect((await bus.trySend("a.broken")).error).toMatchObject({ code: "HANDLER_FAILED", cause });
    for (const [name, code] of [
      ["a.inner", "TAKEN"],
      ["a.missing", "NO_HANDLER"],
    ]) {
      expect((await bus.trySend("a.outer", name)).error).toMatchObject({
        code: "HANDLER_FAILED",
        command: "a.outer",
        cause: { code, command: name },
      });
    }
  });
});

describe("invoker", () => {
  it("takes names or numbers, and follows later changes", async () => {
    const bus = createBus();
    const invoke = bus.invoker(1, 2);
    await expect(invoke(1)).rejects.toMatchObject({ code: "NO_HANDLER" });
    bus.module(1, { 2: (n) => n + 1 });
    expect(await invoke(1)).toBe(2);
    bus.use(async (_, next) => 10 * (await next()));
    expect(await invoke(1)).toBe(20);
  });

  it.each([
    ["a.b", "c"],
    ["a", undefined],
    [{}, "b"],
  ])("refuses %s and %s", (module, command) => {
    expect(thrownBy(() => createBus().invoker(module, command)).code).toBe("INVALID_ARGUMENT");
  });
});

describe("has and list", () => {
  it("show handlers, but not fallbacks or middleware", () => {
    const bus = createBus();
    bus.handle("a.one", () => {}, { description: "First" });
    bus.handle("b.two", () => {}, { shared: true });
    bus.handle("b.two", () => {}, { shared: true });
    bus.fallback("c", () => {});
    bus.use("c.three", (_, next) => next());
    const one = { name: "a.one", module: "a", command: "one", description: "First" };
    const two = { name: "b.two", module: "b", command: "two" };
    expect(bus.list()).toStrictEqual([one, two]);
    expect(bus.list("b.*")).toStrictEqual([two]);
    expect(bus.list("a.one")).toStrictEqual([one]);
    expect(["a.one", "b.two", "c.three"].map(bus.has)).toEqual([true, true, false]);
    expect(thrownBy(() => bus.list("a")).code).toBe("INVALID_ARGUMENT");
  });
});

describe("isBusError", () => {
  it("knows an error from a second copy of the package", async () => {
    vi.resetModules();
    const copy = await import("busmap");
    const error = await rejectionOf(copy.createBus().send("a.b"));
    expect(error).not.toBeInstanceOf(BusError);
    expect([undefined, "NO_HANDLER", "TIMEOUT"].map((code) => isBusError(error, code))).toEqual([
      true,
      true,
      false,
    ]);
  });

  it.each([null, undefined, 1, new Error("x"), { name: "BusError", code: "TIMEOUT" }])(
    "refuses %s",
    (value) => expect(isBusError(value)).toBe(false),
  );
});

it.each(["billing.refund", "teacher.list", "a.b"])(
  "gives no hint for the far name %s",
  async (name) => {
    const bus = createBus({ handlers: { student: { add() {} } } });
    expect((await rejectionOf(bus.send(name))).message).not.toContain("student");
  },
);

it("gives an outcome whose JSON says what failed, with no stack or cause", async () => {
  const bus = createBus();
  bus.handle("a.b", (data, call) => Promise.reject(data ? call.fail("NO", data) : new Error("x")));
  const json = async (data) => JSON.parse(JSON.stringify(await bus.trySend("a.b", data))).error;
  const shared = { name: "BusError", command: "a.b" };
  expect(await json(1)).toEqual({
    ...shared,
    code: "NO",
    message: '"a.b" failed with NO.',
    data: 1,
  });
  expect(await json()).toEqual({
    ...shared,
    code: "HANDLER_FAILED",
    message: '"a.b" failed. See the cause.',
  });
});
