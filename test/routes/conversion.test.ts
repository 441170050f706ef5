import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { SEED } from "../support.js";
import { echo } from "./support.js";

const received = async (payload, query, options) =>
  (await echo({ "a.b": { route: "GET /", payload } }, options)(`GET /?${query}`)).body.payload;

it.each([
  [z.string(), "x=007", "007"],
  [z.string(), "x=true", "true"],
  [z.string(), "x", ""],
  [z.unknown(), "x=1", "1"],
  [z.number(), "x=007", 7],
  [z.number(), "x=-1.5e%2B3", -1500],
  [z.number().nullable().optional(), "x=0", 0],
  [z.number().catch(1), "x=2", 2],
  [z.int().meta({ id: "Count" }), "x=2", 2],
  [z.coerce.number(), "x=2", 2],
  [z.literal([1, 2]), "x=2", 2],
  ...["", "%20", "0x10", "1,5", "Infinity", "NaN", "1e999", "9007199254740993"].map((text) => [
    z.number(),
    `x=${text}`,
    decodeURIComponent(text),
  ]),
  [z.boolean(), "x=false", false],
  [z.boolean(), "x=1", "1"],
  [z.boolean(), "x", ""],
  [z.union([z.number(), z.string()]), "x=1", "1"],
  [z.union([z.number(), z.boolean()]), "x=0", 0],
  [z.union([z.number(), z.literal("all")]), "x=1", 1],
  [z.union([z.number(), z.literal("1")]), "x=1", "1"],
  [z.union([z.number(), z.uuid()]), "x=1", 1],
  [z.array(z.string()), "x=1,2", ["1,2"]],
  [z.array(z.number()), "x=1&y=0&x=b", [1, "b"]],
  [z.array(z.number()).catch([]), "x=1", [1]],
  [z.tuple([z.string(), z.number()], z.boolean()), "x=1&x=2&x=true", ["1", 2, true]],
  [z.union([z.number(), z.array(z.number())]), "x=1", 1],
  [z.union([z.number(), z.array(z.number())]), "x=1&x=2", [1, 2]],
  [z.object({}).optional(), "x={}", "{}"],
])("case %#: the text of a key is converted only as its schema asks", async (x, query, value) => {
  expect((await received(z.object({ x }), query)).x).toEqual(value);
});

const Numbered = z.object({ x: z.number() });
it.each([
  ["a named object", Numbered.meta({ id: "Numbered" })],
  ["an optional object", Numbered.optional()],
  ["a transformed object", Numbered.transform(({ x }) => x)],
  ["a union", z.union([z.object({ y: z.string() }), Numbered])],
  ["an intersection", z.intersection(z.object({ y: z.string() }), Numbered)],
  ["a record", z.record(z.string(), z.number())],
  ["arktype", type({ x: "number" })],
  ["valibot", v.object({ x: v.number() }), { toJsonSchema }],
  ["an overridden part", z.object({ x: z.custom() }), { override: () => ({ type: "number" }) }],
])("the keys of %s are found", async (_, payload, options) => {
  expect(await received(payload, "x=1", options)).toEqual({ x: 1 });
});

it("an undeclared key is text, and may be repeated", async () => {
  const payload = await received(Numbered, "constructor=1&utm=2&utm=3");
  expect(Object.entries(payload)).toEqual([
    ["constructor", "1"],
    ["utm", "3"],
  ]);
});

it("a payload of unknown shape is an object, unless the body is something else", async () => {
  const call = echo({ "a.b": { route: "POST /", payload: z.custom() } }, { override: () => ({}) });
  expect((await call("POST /?x=1", { y: 2 })).body.payload).toEqual({ x: "1", y: 2 });
  expect((await call("POST /?x=1", [2])).body.payload).toEqual([2]);
});

describe("for any input", () => {
  const payload = z.object({
    id: z.string(),
    text: z.string().optional(),
    number: z.number().optional(),
    flags: z.array(z.boolean()).optional(),
  });
  const call = echo({ "a.b": { route: "GET /a/:id", payload } });
  const runs = { seed: SEED, numRuns: 400 };
  const text = fc.string({
    unit: fc.oneof(
      fc.constantFrom(..."%+&=/?#.2F "),
      fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
    ),
  });

  it("what a standard client encodes arrives unchanged", async () => {
    const values = fc.record({
      id: text.filter((id) => !/^\.{0,2}$/.test(id)),
      text,
      number: fc.double({ noNaN: true, min: -(2 ** 53), max: 2 ** 53 }).map((number) => number + 0),
      flags: fc.array(fc.boolean(), { minLength: 1 }),
    });
    const property = fc.asyncProperty(values, async (sent) => {
      const query = new URLSearchParams({ text: sent.text, number: `${sent.number}` });
      for (const flag of sent.flags) query.append("flags", `${flag}`);
      const { body } = await call(`GET /a/${encodeURIComponent(sent.id)}?${query}`);
      expect(body.payload).toEqual(sent);
    });
    await fc.assert(property, runs);
  });

  it("a URL is either refused with a cause, or read as URLSearchParams reads it", async () => {
    const pieces = ["%", "%2", "%2F", "%C3", "%A9", "%00", "+", "&", "=", "/", "?", "a", "1"];
    const noise = fc
      .array(fc.constantFrom(...pieces, "&text=", "&flags=", "__proto__", "toString"), {
        maxLength: 5,
      })
      .map((parts) => parts.join(""));
    const statuses = new Set();
    const property = fc.asyncProperty(noise, noise, async (path, query) => {
      const url = new URL(`http://localhost/a/${path}?text=${query}`);
      const { status, body } = await call(`GET ${url.pathname}${url.search}`);
      statuses.add(status);
      if (status !== 200)
        return void expect(body.message).toMatch(/percent|repeated|proto|no route/);
      expect(body.payload.id).toBe(decodeURIComponent(url.pathname.slice(3)));
      expect(body.payload.text ?? null).toBe(url.searchParams.get("text"));
    });
    await fc.assert(property, runs);
    expect([...statuses].sort()).toEqual([200, 400, 404]);
  });

  it("a query is limited to a mebibyte by default", async () => {
    const { status, body } = await call(`GET /a/b?${"flags=true&".repeat(100_000)}`);
    expect([status, body.code]).toEqual([413, "TOO_LARGE"]);
  });
});
