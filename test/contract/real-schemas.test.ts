// Kinds of schema that a library's converter describes wrongly, or not at all, when left to itself.
import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { defineContract, describeCommands, toOpenApi } from "busmap/contract";
import { Decimal } from "decimal.js";
import * as JSONSchema from "effect/JSONSchema";
import * as S from "effect/Schema";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod/v3";
import { zodToJsonSchema } from "zod-to-json-schema";
import { thrownBy } from "../support.js";
import { info } from "./school.js";
import { fits, requestChecker, responseChecker, serveInProcess } from "./support.js";

function convert(schema, options) {
  const { vendor } = schema["~standard"];
  if (vendor === "effect") return JSONSchema.make(schema);
  if (vendor === "valibot") return toJsonSchema(schema, options);
  return "_zod" in schema ? mini.toJSONSchema(schema, options) : zodToJsonSchema(schema, options);
}

const options = { info, toJsonSchema: convert };
const documentOf = (entries) => toOpenApi(defineContract(entries), options);
const describeOne = (entry) => describeCommands(defineContract({ "a.b": entry }), options)[0];
const namesIn = (document) =>
  Object.keys(document.components.schemas).filter((name) => name !== name.toUpperCase());

const A = z.object({ a: z.number() });
const B = z.object({ b: z.string() });
const both = { a: 1, b: "x" };
const hex = /^[a-f]+$/i;
const languages = ["en", "fr"];

describe("a reply fits, and a wrong value does not", () => {
  const inside = (schema) =>
    z.object({ in: schema.meta({ id: `In${Object.keys(schema.shape)}` }) });
  const Path = z3.object({ x: z3.number() });

  it.each([
    ["zod described member", A.describe("x").and(B), both, { a: 1 }],
    ["zod named member", A.meta({ id: "A" }).and(B), both, { b: "x" }],
    [
      "zod record member",
      A.describe("x").and(z.record(z.string(), z.number())),
      { a: 1, c: 2 },
      { a: 1, c: "x" },
    ],
    ["zod enum record member", A.and(z.record(z.enum(["b"]), z.string())), both, { a: 1 }],
    ["zod nested members", inside(A).and(inside(B)), { in: both }, { in: { a: 1 } }],
    ["zod members in arrays", z.array(A).and(z.array(B)), [both], [{ a: 1 }]],
    [
      "zod default beside a record",
      z.object({ n: z.number().default(1) }).and(z.record(z.string(), z.string())),
      { b: "x" },
      { n: 1, b: 1 },
    ],
    [
      "valibot members",
      v.intersect([v.object({ a: v.number() }), v.looseObject({ b: v.string() })]),
      both,
      { a: 1 },
    ],
    ["arktype members", type({ a: "number" }).describe("x").and({ b: "string" }), both, { a: 1 }],
    ["zod flag", z.string().regex(hex), "FACE", 1],
    ["zod flag, among other patterns", z.string().regex(hex).regex(/E$/), "FACE", "FACED"],
    ["zod flag in a key", z.record(z.string().regex(hex), z.number()), { FACE: 1 }, { a: "x" }],
    ["valibot flag", v.pipe(v.string(), v.regex(hex)), "FACE", 1],
    ["arktype flag", type({ a: hex }), { a: "FACE" }, { a: 1 }],
    ["arktype flag after a morph", type("string").pipe(String, type(hex)), "FACE", 1],
    ["a pattern with no flag", z.string().regex(/^[a-f]+$/), "face", "FACE"],
    ["zod optional values", z.record(z.enum(languages), z.string().optional()), {}, { de: "x" }],
    ["zod required values", z.record(z.enum(languages), z.string()), { en: "", fr: "" }, {}],
    [
      "valibot picklist keys",
      v.record(v.picklist(languages), v.string()),
      { en: "x" },
      { de: "x" },
    ],
    [
      "arktype optional values",
      type({ "['en' | 'fr']": "string | undefined" }),
      { en: "", fr: undefined },
      { en: 1 },
    ],
    ["arktype unknown value", type({ a: "unknown", b: "string" }), { a: undefined, b: "" }, {}],
    ["valibot time", v.pipe(v.string(), v.isoDateTime()), "2020-01-01T10:00", 1],
    ["valibot nonOptional", v.nonOptional(v.optional(v.string())), "x", undefined],
    ["zod infinite literal", z.literal(Number.POSITIVE_INFINITY), Number.POSITIVE_INFINITY, null],
    ["zod fallback", z.email().catch(""), "x", 1],
    ["zod trim of a named schema", z.string().min(2).meta({ id: "Word" }).trim(), " a", 1],
    [
      "valibot fallback",
      v.object({ a: v.fallback(v.pipe(v.string(), v.email()), "") }),
      { a: "x" },
      { a: 1 },
    ],
    ["zod 3 optional", z3.string().optional(), undefined, 1],
    [
      "zod 3 optional, refined",
      z3
        .string()
        .optional()
        .refine(async () => true),
      undefined,
      1,
    ],
    ["zod 3 required", z3.string(), "x", undefined],
    [
      "zod 3 tuple of one schema twice",
      z3.tuple([Path, Path]),
      [{ x: 1 }, { x: 2 }],
      [{ x: 1 }, {}],
    ],
  ])("%s", async (_, result, given, wrong) => {
    const contract = defineContract({ "a.b": { result } });
    const check = responseChecker(toOpenApi(contract, options));
    const faults = (reply) => check("a.b", 200, "application/json", reply);
    const reply = await (await serveInProcess(contract, () => given)("/a.b")).json();
    expect(faults(reply)).toEqual([]);
    expect(faults({ ok: true, value: wrong })).not.toEqual([]);
    if ("value" in reply) expect(fits(describeOne({ result }).result, reply.value)).toBe(true);
  });
});

describe("an accepted payload fits, and a refused one does not", () => {
  const toDate = (text) => new Date(text);
  const iso = "2020-01-01T00:00:00Z";
  const amount = z
    .string()
    .regex(/^\d+(\.\d+)?$/)
    .transform((text) => new Decimal(text));

  it.each([
    ["zod Date or text", z.date().or(z.iso.datetime().transform(toDate)), iso, "soon"],
    ["zod named Date or text", z.date().meta({ id: "Day" }).or(z.string()), iso, 1],
    [
      "zod class or text",
      z.object({ amount: z.instanceof(Decimal).or(amount) }),
      { amount: "1.5" },
      { amount: 1 },
    ],
    [
      "zod object with a Date, or another",
      z.object({ on: z.date() }).or(B),
      { b: "x" },
      { on: iso },
    ],
    ["valibot Date or text", v.union([v.date(), v.pipe(v.string(), v.transform(toDate))]), iso, 1],
    ["arktype Date or text", type("Date | string.date.iso.parse"), iso, 1],
    ["zod fallback", z.object({ n: z.number().catch(0), b: z.string() }), { n: "x", b: "" }, {}],
    ["valibot fallback", v.object({ n: v.fallback(v.number(), 0), b: v.string() }), { b: "" }, {}],
    [
      "valibot fallback around a pipe",
      v.object({ a: v.fallback(v.pipe(v.string(), v.email()), "") }),
      { a: 1 },
      1,
    ],
    [
      "arktype recursion that deletes keys",
      type({ more: "this[]", "+": "delete" }),
      { more: [{ more: [], extra: 1 }] },
      { more: [{}] },
    ],
    ["zod trim", z.string().trim().min(1).max(2), " ab ", ""],
    ["valibot trim", v.pipe(v.string(), v.trim(), v.minLength(1), v.maxLength(2)), " ab ", ""],
    ["valibot optional item", v.tuple([v.number(), v.optional(v.string())]), [1], []],
  ])("%s", async (_, payload, right, wrong) => {
    const contract = defineContract({ "a.b": { payload } });
    const post = serveInProcess(contract, () => {});
    const faults = requestChecker(toOpenApi(contract, options));
    expect([(await post("/a.b", right)).status, faults("a.b", right)]).toEqual([200, []]);
    expect((await post("/a.b", wrong)).status).toBe(400);
    expect(faults("a.b", wrong)).not.toEqual([]);
  });

  it("a union with one branch left is that branch", () => {
    expect(describeOne({ payload: z.date().or(z.string()) }).payload.type).toBe("string");
  });

  it.each([
    ["only null", z.date().nullable(), "an instance of Date"],
    ["a branch that may accept JSON", z.custom().or(z.string()), "a custom type"],
  ])("a union is still refused if it has %s", (_, payload, says) => {
    expect(thrownBy(() => describeOne({ payload })).message).toContain(says);
  });
});

describe("a default", () => {
  const random = () => crypto.randomUUID();
  const today = () => new Date().toISOString().slice(0, 10);

  it.each([
    ["zod random", z.object({ id: z.string().default(random) })],
    ["zod prefault", z.object({ id: z.string().prefault(random).optional() })],
    ["zod clock", z.object({ id: z.number().default(Date.now) })],
    ["zod calendar", z.object({ id: z.string().default(today) })],
    ["zod/mini random", mini.object({ id: mini._default(mini.string(), random) })],
    ["zod 3 random", z3.object({ id: z3.string().default(random) })],
    ["valibot random", v.object({ id: v.optional(v.string(), random) })],
    ["valibot nullable", v.object({ id: v.nullable(v.string(), random) })],
    ["arktype random", type({ id: ["string", "=", random] })],
  ])("that changes is left out: %s", (_, schema) => {
    expect(JSON.stringify(describeOne({ payload: schema, result: schema }))).not.toContain(
      "default",
    );
  });

  it.each([
    ["zod Set", z.set(z.string()).default(new Set(["a"]))],
    ["zod bigint fallback", z.bigint().catch(0n)],
    ["valibot bigint", v.object({ n: v.exactOptional(v.bigint(), 0n) })],
    ["valibot Set", v.optional(v.set(v.string()), new Set())],
    ["arktype bigint", type({ n: "bigint = 0n" })],
  ])("that JSON cannot hold is left out: %s", (_, result) => {
    expect(JSON.stringify(documentOf({ "a.b": { result } }))).not.toContain("default");
  });

  it.each([
    z.object({ tags: z.array(z.string()).default(() => ["a"]) }),
    v.object({ tags: v.optional(v.array(v.string()), () => ["a"]) }),
  ])("that is always the same stays, case %#", (payload) => {
    expect(describeOne({ payload }).payload.properties.tags.default).toEqual(["a"]);
  });

  it("does not split a named schema", () => {
    const result = z.object({ id: z.string().default(random) }).meta({ id: "Ticket" });
    expect(namesIn(documentOf({ a: { b: { result }, c: { result } } }))).toEqual(["Ticket"]);
  });
});

it.each([
  z.void(),
  z.undefined(),
  z.void().optional(),
  mini.void(),
  z3.void(),
  v.void(),
  v.undefined(),
  type("undefined"),
  S.standardSchemaV1(S.Void),
])("a payload of void is no payload, case %#", async (payload) => {
  expect(documentOf({ "a.b": { payload } })).toEqual(documentOf({ "a.b": {} }));
  expect(describeOne({ payload }).payload).toBeUndefined();
  const contract = defineContract({ "a.b": { payload, result: z.string() } });
  const response = await serveInProcess(contract, (received) => typeof received)("/a.b", {});
  expect(await response.json()).toEqual({ ok: true, value: "undefined" });
});

describe("a reference", () => {
  const homeMade = { "~standard": { vendor: "own", validate: (value) => ({ value }) } };
  const payloadOf = (converted) =>
    describeCommands({ "a.b": { payload: homeMade } }, { toJsonSchema: () => converted })[0]
      .payload;

  it("may be percent-encoded, as Effect's are", () => {
    const Page = S.Struct({ size: S.Number, a: S.Unknown, b: S.Unknown });
    const result = S.standardSchemaV1(S.Array(Page.annotations({ identifier: "Page<User>" })));
    const document = documentOf({ "a.b": { result } });
    expect(namesIn(document)).toEqual(["Page_User_"]);
    const faults = (value) =>
      responseChecker(document)("a.b", 200, "application/json", { ok: true, value });
    expect(faults([{ size: 1 }])).toEqual([]);
    expect(faults([{ size: "1" }])).not.toEqual([]);
    expect(fits(describeOne({ result }).result, [{ size: "1" }])).toBe(false);
  });

  it.each([
    ["#word", { $anchor: "word" }],
    ["Word", { $id: "Word" }],
  ])("may be to %s", ($ref, address) => {
    const $defs = { a: { ...address, type: "string" } };
    const payload = payloadOf({ type: "array", items: { $ref }, $defs });
    expect([fits(payload, ["a"]), fits(payload, [1])]).toEqual([true, false]);
    expect(thrownBy(() => payloadOf({ items: { $ref } })).message).toContain(`refers to ${$ref}`);
  });
});

describe("a named schema is one component, under its own name", () => {
  const Folder = z
    .object({
      name: z.string(),
      get folders() {
        return z.array(Folder);
      },
    })
    .meta({ id: "Folder" });
  const Group = z.object({ groups: z.set(z.lazy(() => Group)) }).meta({ id: "Group" });
  const Item = z.object({ id: z.number() }).meta({ id: "Item" });

  it.each([
    ["Folder", [Folder, Folder.describe("x"), z.array(Folder.describe("y")), Folder.shape.folders]],
    ["sha256", [z.string().meta({ id: "sha256" })]],
    ["Item", [z.set(Item), z.map(Item, Item), Item, Item.and(B)]],
    ["Group", [Group, z.set(Group), Group.describe("x"), Group.shape.groups]],
    ["Schema3d", [z.string().meta({ id: "3d" })]],
  ])("%s", (name, results) => {
    const entries = Object.fromEntries(results.map((result, index) => [`a.b${index}`, { result }]));
    expect(namesIn(documentOf(entries))).toEqual([name]);
  });

  it("however many Sets lead to it", () => {
    let level = Item;
    for (let depth = 0; depth < 14; depth++)
      level = z.object({ left: z.set(level), right: z.set(level) }).meta({ id: `Level${depth}` });
    const document = documentOf({ "a.b": { result: level } });
    expect(namesIn(document)).toHaveLength(15);
    expect(JSON.stringify(document).length).toBeLessThan(12_000);
  });

  it("however many paths of a payload's union lead to it", () => {
    let level = Item;
    for (let depth = 0; depth < 40; depth++)
      level = z.object({ left: level, right: level }).meta({ id: `Level${depth}` });
    expect(namesIn(documentOf({ "a.b": { payload: level.nullable() } }))).toHaveLength(41);
  });

  it("unless a Set holds a different schema of that name", () => {
    const { result } = describeOne({ result: z.tuple([Item, z.set(B.meta({ id: "Item" }))]) });
    expect(fits(result, [{ id: 1 }, [{ b: "x" }]])).toBe(true);
    expect(fits(result, [{ id: 1 }, [{ id: 1 }]])).toBe(false);
  });

  it("and has its type at the root of a payload, even under a second name", () => {
    const { payload } = describeOne({ payload: Item.meta({ id: "NewItem" }) });
    expect(payload).toMatchObject({ type: "object", required: ["id"] });
  });
});

it("keeps oneOf only where a property tells the branches apart", () => {
  const kind = (name) => z.object({ kind: z.literal(name) }).meta({ id: name });
  const tagged = z.discriminatedUnion("kind", [kind("a"), kind("b")]);
  expect(describeOne({ result: tagged }).result.oneOf).toHaveLength(2);
  const refined = z.xor([z.string().refine(Boolean), z.string().max(0)]);
  expect(fits(describeOne({ result: refined }).result, "")).toBe(true);
});

it("names every component with an identifier", () => {
  const Tree = z.array(z.lazy(() => Tree));
  const { components } = documentOf({ "2fa.check-code": { result: Tree } });
  for (const name of Object.values(components).flatMap(Object.keys))
    expect(name).toMatch(/^[A-Za-z_]\w*$/);
});
