import * as sdkAuth from "@modelcontextprotocol/sdk/shared/auth.js";
import * as sdkTypes from "@modelcontextprotocol/sdk/types.js";
import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { defineContract, describeCommands, toOpenApi } from "busmap/contract";
import * as v from "valibot";
import { expect, it, vi } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support.js";
import { info } from "./school.js";
import { fits, postInProcess, responseChecker } from "./support.js";

class Money {}
const describeOne = (entry, override) =>
  describeCommands(defineContract({ "a.b": entry }), { toJsonSchema, override })[0];

const zodInside = (part) => z.object({ ok: z.date(), in: z.set(z.object({ part })) });
const valibotInside = (part) => v.object({ ok: v.date(), in: v.set(v.object({ part })) });
const arktypeInside = (part) => type({ ok: "Date", in: type({ part }).array() });

it.each([
  ["zod custom", z.custom(), zodInside],
  ["zod transform", z.string().transform(Number), zodInside],
  ["zod class", z.instanceof(Money), zodInside],
  ["valibot custom", v.custom(() => true), valibotInside],
  ["valibot transform", v.transform(Number), (step) => valibotInside(v.pipe(v.string(), step))],
  ["arktype class", type.instanceOf(Money), arktypeInside],
])("is asked about the part that would be refused, and no other: %s", (_, part, inside) => {
  const override = vi.fn(() => ({ type: "integer" }));
  const { result } = describeOne({ result: inside(part) }, override);
  expect(result.properties.in.items.properties.part).toEqual({ type: "integer" });
  expect(override).toHaveBeenCalledOnce();
  expect(override.mock.calls[0][0]).toBe(part);
  expect(override.mock.calls[0][1]).toEqual({ io: "output" });
});

it("is told the side, and leaves the part's description in place", () => {
  const part = z.custom().describe("Theirs");
  const { payload, result } = describeOne({ payload: part, result: part }, (_, { io }) => ({
    title: io,
    description: "Ours",
  }));
  expect(payload).toMatchObject({ title: "input", description: "Theirs" });
  expect(result).toMatchObject({ title: "output", description: "Theirs" });
});

it("may answer with definitions of its own, which are not changed", () => {
  const $defs = { Tree: { type: "array", items: { $ref: "#/$defs/Tree" } } };
  const answer = { $ref: "#/$defs/Tree", $defs };
  const before = structuredClone(answer);
  const { result } = describeOne({ result: z.tuple([z.custom(), z.custom()]) }, () => answer);
  expect([fits(result, [[[]], []]), fits(result, [[], [1]])]).toEqual([true, false]);
  expect(Object.keys(result.$defs)).toEqual(["Tree"]);
  expect(answer).toEqual(before);
});

it("is asked about the whole schema if its converter fails", () => {
  const contract = defineContract({ "a.b": { payload: v.string() } });
  const override = (schema) => ({ type: schema.type });
  expect(describeCommands(contract, { override })[0].payload).toEqual({ type: "string" });
});

it("allows a missing value where it answers that anything is allowed", async () => {
  const contract = defineContract({
    "a.b": { result: z.object({ a: z.string().transform(() => undefined) }) },
  });
  const faults = responseChecker(toOpenApi(contract, { info, override: () => ({}) }));
  const reply = await (await postInProcess(contract, "/a.b", () => ({ a: "" }))).json();
  expect(faults("a.b", 200, "application/json", reply)).toEqual([]);
});

it.each([
  [() => undefined, 'a custom type at "a" has no form in plain JSON'],
  [() => "string", "override must return a JSON Schema or undefined"],
  [async () => ({}), "override must return a JSON Schema or undefined"],
  [() => ({ $ref: "#/$defs/Gone" }), "refers to #/$defs/Gone"],
  [{}, "needs override to be a function"],
])("does not hide a refusal, case %#", (override, says) => {
  const error = thrownBy(() => describeOne({ result: z.object({ a: z.custom() }) }, override));
  expect(error).toMatchObject({ code: "INVALID_ARGUMENT", message: expect.stringContaining(says) });
});

it("describes every schema that the MCP SDK exports", () => {
  const schemas = Object.entries({ ...sdkTypes, ...sdkAuth }).filter(([, value]) => value?._zod);
  const contract = defineContract(
    Object.fromEntries(
      schemas.map(([name, each]) => [`mcp.${name}`, { payload: each, result: each }]),
    ),
  );
  expect(schemas.length).toBeGreaterThan(150);
  expect(thrownBy(() => toOpenApi(contract, { info })).code).toBe("INVALID_ARGUMENT");

  const document = toOpenApi(contract, { info, override: () => ({}) });
  expect(Object.keys(document.paths)).toHaveLength(schemas.length);
  const faults = (value) =>
    responseChecker(document)("mcp.ToolSchema", 200, "application/json", { ok: true, value });
  const tool = {
    name: "a",
    inputSchema: { type: "object", properties: { b: { type: "string" } } },
  };
  expect(faults(sdkTypes.ToolSchema.parse(tool))).toEqual([]);
  expect(faults({ ...tool, name: 1 })).not.toEqual([]);
});
