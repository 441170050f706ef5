import { type } from "arktype";
import { createBus } from "busmap";
import { assertHandled, defineContract, schemasOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support.js";

const students = defineContract({ student: { add: { payload: z.string() }, list: {} } });
const payments = defineContract({ "pay.card": {}, "student.delete": { payload: z.number() } });
const contract = defineContract({ ...students, ...payments });

function echo(contract, patterns) {
  const bus = createBus();
  bus.fallback("*", (payload) => payload);
  const { dispatch } = createGateway(bus, { expose: schemasOf(contract, patterns) });
  return async (name, payload) => {
    const reply = await dispatch({ name, payload });
    return reply.ok ? reply.value : reply.error.code;
  };
}

describe("schemasOf", () => {
  it.each([
    [["*"], ["student.add", "student.list", "pay.card", "student.delete"]],
    [["student.*"], ["student.add", "student.list", "student.delete"]],
    [["pay.*", "pay.card"], ["pay.card"]],
    ["pay.*", ["pay.card"]],
    [[], []],
  ])("gives the names that match %j", (patterns, names) => {
    expect(Object.keys(schemasOf(contract, patterns))).toEqual(names);
  });

  it("exposes nothing that the contract lacks, though the bus would take it", async () => {
    const send = echo(contract, ["student.*"]);
    expect(await send("student.add", "Ada")).toBe("Ada");
    for (const name of ["student.dropTable", "student.constructor", "pay.card"])
      expect(await send(name)).toBe("NO_HANDLER");
  });

  it("gives a command with no payload undefined, whatever was sent", async () => {
    expect(await echo(contract, ["*"])("student.list", { admin: true })).toBeUndefined();
  });

  const ZodTree = z.object({ more: z.array(z.lazy(() => ZodTree)) });
  const ValibotTree = v.object({ more: v.array(v.lazy(() => ValibotTree)) });
  it.each(
    Object.entries({
      zod: {
        default: z.object({ year: z.number().default(1) }),
        transform: z.string().transform(Number),
        brand: z.string().brand("Id"),
        optional: z.string().optional(),
        tree: ZodTree,
      },
      valibot: {
        default: v.object({ year: v.optional(v.number(), 1) }),
        transform: v.pipe(v.string(), v.transform(Number)),
        brand: v.pipe(v.string(), v.brand("Id")),
        optional: v.optional(v.string()),
        tree: ValibotTree,
      },
      arktype: {
        default: type({ year: "number = 1" }),
        transform: type("string.numeric.parse"),
        brand: type("string#Id"),
        optional: type("string | undefined"),
        tree: type({ more: "this[]" }),
      },
    }),
  )("hands a handler what a schema of %s gives", async (_, schemas) => {
    const entries = Object.entries(schemas).map(([name, payload]) => [name, { payload }]);
    const send = echo(defineContract({ a: Object.fromEntries(entries) }), ["*"]);
    const tree = { more: [{ more: [] }] };
    expect(await send("a.default", {})).toEqual({ year: 1 });
    expect(await send("a.transform", "7")).toBe(7);
    expect(await send("a.brand", "x")).toBe("x");
    expect(await send("a.optional")).toBeUndefined();
    expect(await send("a.tree", tree)).toEqual(tree);
    for (const name of Object.keys(schemas))
      expect(await send(`a.${name}`, { year: "1", more: [{}] })).toBe("INVALID_PAYLOAD");
  });

  it.each([
    [undefined, '"schemasOf" needs a pattern'],
    [["student"], '"student" is not a name'],
    [["student.ad"], '"student.ad" matches no command of the contract'],
  ])("refuses the patterns %j", (patterns, says) => {
    expect(thrownBy(() => schemasOf(contract, patterns))).toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(says),
    });
  });
});

describe("assertHandled", () => {
  it("names every command that nothing would take, in one error", () => {
    const bus = createBus();
    bus.use((_, next) => next());
    bus.handle("student.add", () => {}, { when: () => false });
    bus.handle("student.list", () => {})();
    expect(thrownBy(() => assertHandled(bus, contract))).toMatchObject({
      code: "NO_HANDLER",
      message:
        '"student.list", "pay.card", "student.delete" have neither a handler nor a fallback.',
      data: { names: ["student.list", "pay.card", "student.delete"] },
    });
  });

  it("counts fallbacks and lazy modules, and loads nothing", () => {
    const bus = createBus();
    let loads = 0;
    bus.module("student", async () => ({ count: ++loads }));
    expect(thrownBy(() => assertHandled(bus, contract)).data.names).toEqual(["pay.card"]);
    bus.fallback("pay", () => {});
    assertHandled(bus, contract);
    expect(loads).toBe(0);
  });

  it("refuses its arguments the wrong way round", () => {
    expect(thrownBy(() => assertHandled(contract, createBus())).message).toContain("needs a bus");
  });
});
