import { toJsonSchema, toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { defineContract, describeCommands, toOpenApi } from "busmap/contract";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { thrownBy } from "../support.js";
import { contract, info } from "./school.js";
import { fits, postInProcess, responseChecker } from "./support.js";

const describeOne = (entry, options = { toJsonSchema }) =>
  describeCommands(defineContract({ "a.b": entry }), options)[0];

it("lists the commands in the order written, with every member", () => {
  const $schema = "https://json-schema.org/draft/2020-12/schema";
  const [add, watch, ping] = describeCommands(contract, {
    only: ["app.ping", "student.watch", "student.add"],
  });
  expect(add).toMatchObject({
    name: "student.add",
    description: "Enrols a student",
    payload: { $schema, required: ["name"], properties: { year: { default: 1 } } },
    result: { $schema, required: ["id", "name", "year"] },
    errors: { UNAUTHORIZED: null, RUDE: { $schema, type: "string" } },
    stream: false,
  });
  expect(watch).toMatchObject({ stream: true, result: { required: ["id", "name", "at"] } });
  expect(ping).toStrictEqual({
    name: "app.ping",
    description: undefined,
    payload: undefined,
    result: undefined,
    errors: {},
    stream: false,
  });
  expect(describeCommands(contract)).toHaveLength(8);
  expect(describeCommands(contract, { only: "app.*" })).toHaveLength(2);
  expect(describeCommands(contract, { only: [] })).toEqual([]);
});

describe("a result is described as a plain caller gets it", () => {
  const at = new Date(0);
  const bytes = Uint8Array.of(1, 2);
  const Nest = z.set(z.lazy(() => Nest));
  const named = (schema) => schema.meta({ id: "Named" });

  // Each row: the schema, what the handler gives, and a value that the description must refuse.
  it.each([
    ["zod Date", z.date().min(at), at, "soon"],
    ["zod named Date", z.array(named(z.date()).nullable()), [at, null], [1]],
    ["zod bigint", z.bigint().default(1n), -5n, -5],
    ["zod bigint literal", z.literal([1n, "a"]), 1n, 1],
    ["zod Set", z.set(named(z.object({ at: z.date() }))), new Set([{ at }]), [{ at: 1 }]],
    ["zod recursive Set", Nest, new Set([new Set([new Set()])]), [1]],
    ["zod Map", z.map(z.string(), z.bigint()), new Map([["a", 1n]]), [["a", 1]]],
    ["zod bytes", z.instanceof(Uint8Array), bytes, [1, 2]],
    ["zod optional", z.string().optional(), undefined, null],
    ["zod named optional", named(z.string().optional()), undefined, null],
    ["zod void", z.void(), undefined, null],
    ["zod default", z.string().optional().default("a"), undefined, undefined],
    ["zod optional member", z.array(z.number().optional()), [undefined], ["a"]],
    [
      "zod undefined key",
      z.object({ a: z.string().or(z.undefined()) }),
      { a: undefined },
      { a: 1 },
    ],
    ["zod piped transform", z.string().transform(Number).pipe(z.number()), "1", "1"],
    ["valibot Date", v.pipe(v.date(), v.minValue(at)), at, "soon"],
    ["valibot bigint", v.object({ n: v.bigint(), m: v.literal(2n) }), { n: 1n, m: 2n }, { n: 1 }],
    ["valibot Set", v.set(v.date()), new Set([at]), [1]],
    ["valibot Map", v.map(v.string(), v.number()), new Map([["a", 1]]), { a: 1 }],
    ["valibot bytes", v.instance(Uint8Array), bytes, [1, 2]],
    ["valibot optional", v.optional(v.string()), undefined, null],
    ["valibot default", v.optional(v.string(), "a"), undefined, undefined],
    ["valibot Date default", v.optional(v.date(), at), undefined, undefined],
    ["valibot bigint default", v.optional(v.bigint(), 1n), undefined, undefined],
    ["valibot optional member", v.array(v.optional(v.number())), [undefined], ["a"]],
    ["valibot brand", v.pipe(v.string(), v.trim(), v.check(Boolean), v.brand("Id")), " a", 1],
    ["valibot toDate", v.pipe(v.string(), v.toDate()), "2020-01-01", "2020-01-01"],
    ["valibot toNumber", v.pipe(v.string(), v.toNumber()), "1", "1"],
    ["valibot, made standard", toStandardJsonSchema(v.object({ at: v.date() })), { at }, { at: 1 }],
    ["arktype Date", type({ at: "Date" }), { at }, { at: "soon" }],
    ["arktype bounded Date", type("Date >= 0"), at, "soon"],
    ["arktype bigint", type({ n: "bigint", m: "2n" }), { n: 1n, m: 2n }, { n: 1, m: "2" }],
    ["arktype Set", type("Set"), new Set([1]), {}],
    ["arktype bytes", type("TypedArray.Uint8"), bytes, [1, 2]],
    ["arktype optional", type("string | undefined"), undefined, null],
    ["arktype undefined key", type({ a: "string | undefined" }), { a: undefined }, { a: 1 }],
    ["arktype morph", type("string.numeric.parse"), "1", "1"],
  ])("%s", async (_, result, given, wrong) => {
    const one = defineContract({ "a.b": { result } });
    const document = JSON.parse(JSON.stringify(toOpenApi(one, { info, toJsonSchema })));
    const faults = (reply) => responseChecker(document)("a.b", 200, "application/json", reply);
    const reply = await (await postInProcess(one, "/a.b", () => given)).json();
    expect(faults(reply)).toEqual([]);
    expect(faults({ ok: true, value: wrong })).not.toEqual([]);
    if ("value" in reply) expect(fits(describeOne({ result }).result, reply.value)).toBe(true);
  });
});

describe("a payload is described as a plain caller sends it", () => {
  const Category = z.object({ more: z.array(z.lazy(() => Category)) });
  it.each([
    ["zod default", z.object({ year: z.number().default(1) }), {}, { year: "1" }],
    ["zod transform", z.string().transform(Number), "1", 1],
    ["zod coerced Date", z.coerce.date(), "2020-01-01T00:00:00Z", "soon"],
    ["zod coerced bigint", z.coerce.bigint(), "12", "1.5"],
    ["zod recursion", Category, { more: [{ more: [] }] }, { more: [{}] }],
    ["valibot default", v.object({ year: v.optional(v.number(), 1) }), {}, { year: "1" }],
    ["valibot transform", v.pipe(v.string(), v.transform(Number)), "1", 1],
    ["arktype default", type({ year: "number = 1" }), {}, { year: "1" }],
    ["arktype morph", type("string.numeric.parse"), "1", 1],
    ["arktype recursion", type({ more: "this[]" }), { more: [{ more: [] }] }, { more: [{}] }],
  ])("%s", async (_, schema, right, wrong) => {
    const { payload } = describeOne({ payload: schema });
    const takes = async (value) => !(await schema["~standard"].validate(value)).issues;
    expect([fits(payload, right), await takes(right)]).toEqual([true, true]);
    expect([fits(payload, wrong), await takes(wrong)]).toEqual([false, false]);
  });

  it("has its type at the root, even if it is named or recursive", () => {
    for (const payload of [z.object({}).meta({ id: "Named" }), type({ more: "this[]" })])
      expect(describeOne({ payload }).payload.type).toBe("object");
  });

  it("is never readOnly, which would tell a client not to send it", () => {
    const payload = z.object({ tags: z.array(z.string()).readonly() });
    expect(JSON.stringify(describeOne({ payload }))).not.toContain("readOnly");
  });
});

describe("what cannot be described", () => {
  class Money {}
  it.each([
    [
      { payload: z.object({ on: z.date() }) },
      'payload described: an instance of Date at "on" has no form in plain JSON. Take JSON',
    ],
    [{ payload: v.bigint() }, "payload described: an instance of BigInt"],
    [
      { payload: type({ on: "Date" }) },
      'payload described: an instance of Date at "on" has no form in plain JSON. Take JSON',
    ],
    [{ payload: z.set(z.string()) }, "payload described: an instance of Set"],
    [{ result: z.string().transform(Number) }, "result described: the output of a transform"],
    [{ result: v.pipe(v.string(), v.transform(Number)) }, "result described: the output of a"],
    [
      { result: z.object({ a: z.object({ b: z.symbol() }) }) },
      'result described: a symbol at "a.b"',
    ],
    [{ result: z.set(z.custom()) }, "result described: a custom type"],
    [{ result: v.function() }, "result described: a function schema"],
    [{ result: type("symbol") }, "result described: a symbol"],
    [{ errors: { NO: type.instanceOf(Money) } }, "error NO described: an instance of Money"],
  ])("is refused by name, case %#", (entry, says) => {
    expect(thrownBy(() => describeOne(entry))).toMatchObject({
      code: "INVALID_ARGUMENT",
      command: "a.b",
      message: expect.stringContaining(`"a.b" cannot have its ${says}`),
    });
  });

  it("does not matter outside only", () => {
    const both = defineContract({ "a.b": { result: z.symbol() }, "a.c": {} });
    expect(describeCommands(both, { only: ["a.c"] })).toHaveLength(1);
  });

  it.each([
    z.instanceof(Money).meta({ type: "string" }).optional(),
    v.pipe(v.instance(Money), v.metadata({ type: "string" })),
    type.instanceOf(Money).configure({ type: "string" }),
  ])("may describe itself in its metadata, case %#", (result) => {
    expect(describeOne({ result }).result).toEqual({ $schema: expect.any(String), type: "string" });
  });
});

describe("toJsonSchema", () => {
  const homeMade = { "~standard": { vendor: "own", validate: (value) => ({ value }) } };

  it("is asked for where a library needs it", () => {
    expect(thrownBy(() => describeOne({ payload: v.string() }, {})).message).toBe(
      '"a.b" cannot have its payload described: valibot has no Standard JSON Schema, so give the option toJsonSchema.',
    );
  });

  it("gets only the schemas that need it, and their side", () => {
    const asked = [];
    const entry = { payload: homeMade, result: z.string(), errors: { NO: homeMade } };
    describeOne(entry, { toJsonSchema: (...args) => ({ title: `${asked.push(args)}` }) });
    expect(asked).toEqual([
      [homeMade, { target: "draft-2020-12", io: "input" }],
      [homeMade, { target: "draft-2020-12", io: "output" }],
    ]);
  });

  it("may be zod's own, for zod/mini", () => {
    const entry = { result: mini.object({ at: mini.date() }) };
    const { result } = describeOne(entry, { toJsonSchema: mini.toJSONSchema });
    expect(result.properties.at).toEqual({ type: "string", format: "date-time" });
  });

  it("need not say that a result is optional", () => {
    const options = { info, toJsonSchema: () => ({ type: "string" }) };
    const document = toOpenApi(defineContract({ "a.b": { result: homeMade } }), options);
    expect(responseChecker(document)("a.b", 200, "application/json", { ok: true })).toEqual([]);
  });

  it.each([
    [() => undefined, "toJsonSchema gave no schema for it"],
    [async () => ({}), "toJsonSchema gave no schema for it"],
    [() => ({ items: { $ref: "#/$defs/Gone" } }), "refers to #/$defs/Gone"],
    [() => JSON.parse("{"), "JSON"],
  ])("is blamed with the command when it fails, case %#", (toJsonSchema, says) => {
    const error = thrownBy(() => describeOne({ payload: homeMade }, { toJsonSchema }));
    expect(error).toMatchObject({ code: "INVALID_ARGUMENT", command: "a.b" });
    expect(error.message).toContain(says);
  });
});
