import { format, inspect } from "node:util";
import { createBus, invokers, reactTo, tryInvokers } from "busmap";
import { deferEvents } from "busmap/middleware";
import { createElement, useState } from "react";
import { renderToString } from "react-dom/server";
import { describe, expect, it, vi } from "vitest";

describe("an invoker", () => {
  it("sends its command, with the payload and options", async () => {
    const bus = createBus({ context: { tenant: "a" } });
    bus.handle("student.add", (payload, { context, signal }) => ({ payload, context, signal }));
    const { signal } = new AbortController();

    const seen = await invokers(bus).student.add("Ada", { signal, context: { user: "u" } });
    expect(seen).toEqual({ payload: "Ada", context: { tenant: "a", user: "u" }, signal });
  });

  it("rejects as send does, or resolves to the outcome of trySend", async () => {
    const bus = createBus();
    bus.handle("student.add", (name, call) => name ?? Promise.reject(call.fail("EMPTY")));

    await expect(invokers(bus).student.add()).rejects.toMatchObject({ code: "EMPTY" });
    await expect(invokers(bus).student.drop()).rejects.toMatchObject({ code: "NO_HANDLER" });
    const { add } = tryInvokers(bus).student;
    expect(await add("Ada")).toEqual({ ok: true, value: "Ada" });
    expect(await add()).toMatchObject({ ok: false, error: { code: "EMPTY" } });
  });

  it("is the same function each time, and follows changes of handler", async () => {
    const bus = createBus();
    const { add } = invokers(bus).student;
    bus.handle("student.add", () => "first");
    expect(await add()).toBe("first");
    bus.handle("student.add", () => "second", { override: true });
    expect(await add()).toBe("second");

    expect(invokers(bus).student.add).toBe(add);
    expect(tryInvokers(bus).student.add).toBe(tryInvokers(bus).student.add);
    expect(invokers(createBus()).student.add).not.toBe(add);
  });

  it("keeps its identity after its module is frozen", () => {
    const { student } = Object.freeze(invokers(createBus()));
    Object.freeze(student);
    expect(student.add).toBeTypeOf("function");
    expect(student.add).toBe(student.add);
  });

  it.each(["name", "length", "call", "apply", "bind", "prototype", "catch", "1", "学"])(
    "may be called %s",
    async (key) => {
      const bus = createBus();
      bus.fallback("*", (_, call) => call.name);
      expect(await invokers(bus)[key][key]()).toBe(`${key}.${key}`);
    },
  );
});

describe("the sender", () => {
  it("may be a call, whose context, signal and held events pass on", async () => {
    const bus = createBus();
    const heard = vi.fn();
    const seen = [];
    bus.on("seat.taken", heard);
    bus.use("student.enrol", deferEvents());
    bus.handle("seat.take", (_, call) => {
      seen.push(call.context.user, call.signal);
      call.emit("seat.taken");
    });
    bus.handle("student.enrol", async (fails, call) => {
      await invokers(call).seat.take();
      if (fails) throw new Error("rolled back");
    });
    const { signal } = new AbortController();

    await tryInvokers(bus).student.enrol(true, { signal, context: { user: "ada" } });
    expect(seen[0]).toBe("ada");
    expect(seen[1]).toBe(signal);
    expect(heard).not.toHaveBeenCalled();
    await invokers(bus).student.enrol(false);
    expect(heard).toHaveBeenCalledOnce();
  });

  it("may be a reaction's event", async () => {
    const bus = createBus({ context: { tenant: "a" } });
    const tenants = [];
    bus.handle("mail.send", (_, call) => tenants.push(call.context.tenant));
    reactTo(bus, "student.added", (_, event) => invokers(event).mail.send());
    await bus.publish("student.added");
    expect(tenants).toEqual(["a"]);
  });

  it("may be an instance whose methods use this", async () => {
    class Prefixing {
      #prefix = "sent ";
      async send(name) {
        return this.#prefix + name;
      }
    }
    expect(await invokers(new Prefixing()).student.add()).toBe("sent student.add");
  });

  it.each([undefined, null, "bus", {}, { send: 1 }])("may not be %j", (sender) => {
    const refusal = expect.objectContaining({ code: "INVALID_ARGUMENT" });
    expect(() => invokers(sender)).toThrow(refusal);
    expect(() => tryInvokers(sender)).toThrow(refusal);
  });
});

describe.each([
  ["the invokers", (sender) => invokers(sender)],
  ["a module", (sender) => invokers(sender).student],
  ["a module of tryInvokers", (sender) => tryInvokers(sender).student],
])("%s", (_, take) => {
  const inState = (value) => {
    let held;
    const Holder = () => {
      [held] = useState(value);
      return null;
    };
    renderToString(createElement(Holder));
    return held;
  };

  it.each([
    ["awaited", async (value) => (await value) === value, true],
    ["returned from an async function", async (v) => (await (async () => v)()) === v, true],
    ["held in a React state", (value) => inState(value) === value, true],
    ["inspected", (value) => inspect(value), "{}"],
    ["formatted", (value) => format("%j %O", value, value), "{} {}"],
    ["put in a template", (value) => `${value}`, "[object Object]"],
    ["spread", (value) => Reflect.ownKeys({ ...value }), []],
    ["stringified", (value) => JSON.stringify({ value }), '{"value":{}}'],
    ["probed", (v) => [v.$$typeof, v.__esModule, v["@@iterator"]].filter(Boolean), []],
  ])("can be %s without sending a command", async (_, use, expected) => {
    const send = vi.fn();
    const value = take({ send, trySend: send });
    expect(value.used).toBeDefined();

    expect(await use(value)).toEqual(expected);
    expect(send).not.toHaveBeenCalled();
  });
});
