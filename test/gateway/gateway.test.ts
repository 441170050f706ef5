import { setTimeout as sleep } from "node:timers/promises";
import { BusError, createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { validate } from "busmap/middleware";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { deferred, never, SEED, throwing, thrownBy, tick } from "../support.js";

const named = (_, call) => call.name;
const valueOrCode = (reply) => (reply.ok ? reply.value : reply.error.code);

class Reports {
  daily() {
    return "daily";
  }
  secretHelper() {
    return "secret";
  }
}

function setUp(options) {
  const bus = createBus();
  bus.module("student", { add: (payload) => payload, addAll: named, expel: named });
  bus.module("pay", { aliPay: named, card: named });
  bus.module("report", new Reports());
  const onError = vi.fn();
  const gateway = createGateway(bus, { onError, ...options });
  const ask = (...names) =>
    Promise.all(names.map((name) => gateway.dispatch({ name }).then(valueOrCode)));
  return { bus, gateway, onError, ask };
}

describe("exposure", () => {
  it("runs the schema before any middleware, and passes on its output", async () => {
    const { bus, gateway } = setUp({
      expose: { "student.add": z.object({ name: z.string().trim() }) },
    });
    const seen = [];
    bus.use((call, next) => seen.push(call.payload) && next());
    expect(await gateway.dispatch({ name: "student.add", payload: { name: 1 } })).toStrictEqual({
      ok: false,
      error: {
        code: "INVALID_PAYLOAD",
        message: expect.stringContaining("student.add"),
        data: { issues: [{ path: ["name"], message: expect.any(String) }] },
      },
    });
    const reply = await gateway.dispatch({
      module: "student",
      command: "add",
      payload: { name: " A ", admin: true },
    });
    expect(reply).toStrictEqual({ ok: true, value: { name: "A" } });
    expect(seen).toEqual([{ name: "A" }]);
  });

  it("takes the narrowest pattern's schema", async () => {
    const { ask } = setUp({
      expose: { "*": unchecked, "pay.*": z.string(), "pay.card": unchecked },
    });
    expect(await ask("student.expel", "pay.aliPay", "pay.card")).toEqual([
      "student.expel",
      "INVALID_PAYLOAD",
      "pay.card",
    ]);
  });

  it("answers for a hidden command as if it were not there", async () => {
    const expose = { "student.ad": unchecked, "report.*": z.string() };
    const withHidden = setUp({ expose }).gateway;
    const without = createGateway(createBus(), { expose });
    for (const name of [
      "student.expel",
      "student.ad",
      "report.secretHelper",
      "report.constructor",
    ]) {
      const reply = await withHidden.dispatch({ name });
      expect(reply.error.code).toBe("NO_HANDLER");
      expect(reply).toStrictEqual(await without.dispatch({ name }));
    }
  });

  it("reaches an instance's method only by its exact name or an alias", async () => {
    expect(await setUp({ expose: { "report.daily": unchecked } }).ask("report.daily")).toEqual([
      "daily",
    ]);
    const { ask } = setUp({
      expose: { "report.*": unchecked },
      aliases: { "1.1": "report.daily" },
    });
    expect(await ask("1.1", "report.daily")).toEqual(["daily", "NO_HANDLER"]);
  });

  it("follows handlers and fallbacks that come later, and lists its routes", async () => {
    const { bus, gateway, ask } = setUp({
      expose: { "pay.*": unchecked, "tax.*": unchecked },
      aliases: { "1.1": "pay.card" },
    });
    expect(await ask("pay.cash")).toEqual(["NO_HANDLER"]);
    bus.handle("pay.cash", named);
    bus.fallback("*", () => "fallback");
    expect(await ask("pay.cash", "tax.any", "other.any", "pay.*")).toEqual([
      "pay.cash",
      "fallback",
      "NO_HANDLER",
      "NO_HANDLER",
    ]);
    expect(gateway.routes().sort()).toEqual(["1.1", "pay.aliPay", "pay.card", "pay.cash", "tax.*"]);
  });
});

describe("ignoreCase", () => {
  it("folds names, patterns and aliases", async () => {
    const options = {
      expose: { "student.addAll": unchecked, "pay.*": unchecked },
      aliases: { "Old.Code": "pay.card" },
    };
    const names = ["STUDENT.ADDALL", "PAY.alipay", "old.CODE", "STUDENT.EXPEL"];
    expect(await setUp({ ...options, ignoreCase: true }).ask(...names)).toEqual([
      "student.addAll",
      "pay.aliPay",
      "pay.card",
      "NO_HANDLER",
    ]);
    expect(new Set(await setUp(options).ask(...names))).toEqual(new Set(["NO_HANDLER"]));
  });

  it("never slips past a name's own schema, or respells a private method", async () => {
    const { bus, ask } = setUp({
      expose: { "*": unchecked, "pay.card": z.string() },
      ignoreCase: true,
    });
    bus.fallback("report", named);
    expect(await ask("PAY.CARD", "REPORT.SECRETHELPER")).toEqual([
      "INVALID_PAYLOAD",
      "report.SECRETHELPER",
    ]);
  });

  it("follows a change of spelling, and does not guess between two later names", async () => {
    const { bus, ask } = setUp({ expose: { "late.*": unchecked }, ignoreCase: true });
    const remove = bus.handle("late.One", named);
    expect(await ask("LATE.ONE")).toEqual(["late.One"]);
    remove();
    bus.handle("late.oNe", named);
    expect(await ask("LATE.ONE")).toEqual(["late.oNe"]);
    bus.handle("late.onE", named);
    expect(await ask("late.onE", "late.oNe", "LATE.ONE")).toEqual([
      "late.onE",
      "late.oNe",
      "NO_HANDLER",
    ]);
  });
});

describe("set-up", () => {
  it.each([
    ["needs expose", {}],
    ["needs expose", { expose: ["pay.card"] }],
    ["is not a name", { expose: { pay: unchecked } }],
    ["needs a Standard Schema", { expose: { "pay.card": true } }],
    ["needs a Standard Schema", { expose: { "pay.card": undefined } }],
    ["not exposed", { expose: { "pay.card": unchecked }, aliases: { "1.1": "student.expel" } }],
    ["not exposed", { expose: { "*": unchecked }, aliases: { "1.1": "pay.*" } }],
    ["cannot be an alias", { expose: { "*": unchecked }, aliases: { "1.*": "pay.card" } }],
    ["ambiguous", { expose: { "pay.*": unchecked }, aliases: { "pay.aliPay": "pay.card" } }],
    ["ambiguous", { expose: { "a.b": unchecked, "a.B": unchecked }, ignoreCase: true }],
    ["ambiguous", { expose: { "a.*": unchecked, "A.*": unchecked }, ignoreCase: true }],
    ["ambiguous", { expose: { "pay.*": unchecked, "pay.CARD": unchecked }, ignoreCase: true }],
  ])("is refused: %s (%#)", (problem, options) => {
    expect(thrownBy(() => setUp(options))).toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(problem),
    });
  });
});

describe("failures", () => {
  const SECRET = "db-password";

  it.each([
    ["HANDLER_FAILED", true, throwing(new Error(SECRET))],
    ["HANDLER_FAILED", true, throwing(SECRET)],
    ["HANDLER_FAILED", true, (_, call) => call.send(`${SECRET}.missing`)],
    ["HANDLER_FAILED", true, throwing(new BusError("INVALID_ARGUMENT", "a.b", SECRET))],
    ["INVALID_RESULT", true, () => SECRET],
    ["UNAVAILABLE", false, throwing(new BusError("UNAVAILABLE", "a.b", SECRET, { data: SECRET }))],
  ])("%s tells nothing of the inside (%#)", async (code, reported, handler) => {
    const { bus, gateway, onError } = setUp({ expose: { "a.b": unchecked } });
    bus.use("a.b", validate({ result: z.number({ error: SECRET }) }));
    bus.handle("a.b", handler);
    const reply = await gateway.dispatch({ name: "a.b" });
    expect(reply).toStrictEqual({
      ok: false,
      error: { code, message: expect.not.stringContaining(SECRET) },
    });
    const original = await bus.send("a.b").catch((error) => error);
    expect(onError.mock.calls).toEqual(reported ? [[original, { name: "a.b" }]] : []);
  });

  it("of a schema or of onError still give a reply", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const { ask } = setUp({
      expose: { "pay.card": z.any().transform(throwing("schema")) },
      onError: throwing("again"),
    });
    expect(await ask("pay.card")).toEqual(["HANDLER_FAILED"]);
    expect(logged.mock.calls.flat()).toEqual(expect.arrayContaining(["schema", "again"]));
    logged.mockRestore();
  });

  it.each([
    undefined,
    "pay.card",
    { name: 1 },
    { module: "pay" },
    { module: ["pay"], command: "card" },
    { name: "pay.card", module: "student", command: "expel" },
    Object.defineProperty({}, "name", { get: throwing("getter") }),
  ])("of the request's shape are BAD_REQUEST (%#)", async (request) => {
    const { gateway } = setUp({ expose: { "*": unchecked } });
    expect(valueOrCode(await gateway.dispatch(request))).toBe("BAD_REQUEST");
  });

  it("never escape, whatever is dispatched", async () => {
    const { gateway, onError } = setUp({
      expose: { "student.add": z.object({}), "report.*": unchecked },
      ignoreCase: true,
    });
    const anything = fc.anything({
      withBigInt: true,
      withMap: true,
      withNullPrototype: true,
      withDate: true,
    });
    const key = fc.oneof(
      anything,
      fc.constantFrom(
        "student",
        "add",
        "expel",
        "report",
        "secretHelper",
        "__proto__",
        "student.add",
        "*",
      ),
    );
    const request = fc.oneof(
      anything,
      fc.record({ name: key, module: key, command: key, payload: anything }, { requiredKeys: [] }),
    );
    const property = fc.asyncProperty(request, async (input) => {
      expect([{}, "BAD_REQUEST", "NO_HANDLER", "INVALID_PAYLOAD"]).toContainEqual(
        valueOrCode(await gateway.dispatch(input)),
      );
    });
    await fc.assert(property, { seed: SEED, numRuns: 2000 });
    expect(onError).not.toHaveBeenCalled();
  });
});

describe("an abort", () => {
  it("ends a dispatch that waits for its schema", async () => {
    const { gateway } = setUp({ expose: { "pay.card": z.any().transform(never) } });
    expect(
      valueOrCode(await gateway.dispatch({ name: "pay.card" }, { signal: AbortSignal.timeout(1) })),
    ).toBe("ABORTED");
  });

  it("waits for the handler when asked to, and takes an AbortError for what it is", async () => {
    const { bus, gateway, onError } = setUp({ expose: { "a.b": unchecked } });
    const work = deferred();
    const controller = new AbortController();
    bus.handle("a.b", (_, { signal }) => work.promise.then(() => sleep(1, 0, { signal })));
    const answered = vi.fn(valueOrCode);
    const reply = gateway
      .dispatch({ name: "a.b" }, { signal: controller.signal, waitForHandler: true })
      .then(answered);
    controller.abort();
    await tick();
    expect(answered).not.toHaveBeenCalled();
    work.resolve();
    expect(await reply).toBe("ABORTED");
    expect(onError).not.toHaveBeenCalled();
  });
});

describe("remote", () => {
  function clientOf(transport) {
    const bus = createBus();
    bus.fallback("*", remote(transport));
    return bus;
  }

  it("works over a transport of the user's own", async () => {
    const { gateway } = setUp({ expose: { "student.add": unchecked } });
    expect(await clientOf((call) => gateway.dispatch(call)).send("student.add", 1)).toBe(1);
  });

  it.each([throwing(new Error("down")), async () => "<html>", async () => ({ ok: false })])(
    "gives UNAVAILABLE when the transport fails (%#)",
    async (transport) =>
      expect((await clientOf(transport).trySend("a.b")).error.code).toBe("UNAVAILABLE"),
  );

  it("needs a transport", () => expect(thrownBy(() => remote()).code).toBe("INVALID_ARGUMENT"));
});
