import { validate } from "@readme/openapi-parser";
import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { defineContract, streamOf, toOpenApi } from "busmap/contract";
import * as v from "valibot";
import { afterAll, describe, expect, it } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support.js";
import { contract, createSchool, info, only, status } from "./school.js";
import { eventsIn, listen, postInProcess, responseChecker } from "./support.js";

const JSON_TYPE = "application/json";
const document = toOpenApi(contract, { info, only, status, servers: [{ url: "/rpc" }] });
const faultsOf = responseChecker(document);
const verdictOn = (api) => validate(structuredClone(api));
const VALID = { valid: true, warnings: [], specification: "OpenAPI" };

const server = await listen(createSchool(), { status, maxBodyBytes: 4096 });
afterAll(server.close);

const post = (name, body, type = JSON_TYPE) =>
  fetch(`${server.url}/${name}`, { method: "POST", headers: { "content-type": type }, body });

it("is valid OpenAPI 3.1, and plain JSON", async () => {
  expect(await verdictOn(document)).toEqual(VALID);
  expect(JSON.parse(JSON.stringify(document))).toStrictEqual(document);
  expect(document).toMatchObject({ openapi: "3.1.0", info, servers: [{ url: "/rpc" }] });
  expect(document.tags).toEqual([{ name: "student" }, { name: "file" }, { name: "app" }]);
  expect(document.paths["/student.add"].post).toMatchObject({
    operationId: "student.add",
    tags: ["student"],
    summary: "Enrols a student",
    description: "Enrols a student",
    requestBody: { content: { [JSON_TYPE]: { schema: { required: ["name"] } } } },
  });
});

it("holds no trace of a command outside only", () => {
  const traces = /vault|secret|418/i;
  expect(JSON.stringify(document)).not.toMatch(traces);
  expect(JSON.stringify(toOpenApi(contract, { info, status }))).toMatch(traces);
});

describe("a real answer fits the document", () => {
  const tree = { name: "a", folders: [{ name: "b", folders: [] }] };
  it.each([
    ["student.add", { name: "Bo" }, 200],
    ["student.find", 1, 200],
    ["student.find", 2, 200],
    ["student.record", { since: "2020-01-01T00:00:00Z" }, 200],
    ["file.echo", tree, 200],
    ["app.ping", undefined, 200],
    ["app.ping", {}, 200],
    ["student.add", { name: "Ada" }, 409, "TAKEN"],
    ["student.add", { name: "UNAUTHORIZED" }, 401, "UNAUTHORIZED"],
    ["student.add", { name: "CLOSED" }, 422, "CLOSED"],
    ["student.add", { name: "RUDE" }, 400, "RUDE"],
    ["student.watch", "closed", 422, "CLOSED"],
    ["student.add", { name: "" }, 400, "INVALID_PAYLOAD"],
    ["file.echo", { name: "a", folders: Array(150).fill(1) }, 400, "INVALID_PAYLOAD"],
    ["student.add", { name: "x".repeat(5000) }, 413, "TOO_LARGE"],
    ["app.fail", "NO_HANDLER", 404, "NO_HANDLER"],
    ["app.fail", "ABORTED", 499, "ABORTED"],
    ["app.fail", "INVALID_ARGUMENT", 500, "HANDLER_FAILED"],
    ["app.fail", "INVALID_RESULT", 500, "INVALID_RESULT"],
    ["app.fail", "UNAVAILABLE", 503, "UNAVAILABLE"],
    ["app.fail", "TIMEOUT", 504, "TIMEOUT"],
  ])("%s, case %#", async (name, payload, expected, code) => {
    const response = await post(name, JSON.stringify(payload));
    const reply = await response.json();
    expect([response.status, reply.error?.code]).toEqual([expected, code]);
    expect(faultsOf(name, expected, response.headers.get("content-type"), reply)).toEqual([]);
  });

  it.each([
    ["{", JSON_TYPE, 400],
    ["{}", "text/plain", 415],
  ])("a body of %s as %s", async (body, type, expected) => {
    const response = await post("student.add", body, type);
    expect(response.status).toBe(expected);
    expect(faultsOf("student.add", expected, JSON_TYPE, await response.json())).toEqual([]);
  });
});

describe("a real stream fits the document", () => {
  const faultsOfEvent = (event) => faultsOf("student.watch", 200, "text/event-stream", event);
  const at = "1970-01-01T00:00:00.000Z";
  const first = { data: { id: 1, name: "Ada", at } };
  const failure = (code) => ({ event: "error", data: { code } });

  it.each([
    ["end", [first, { data: { id: 2, name: "Line\nbreak", at } }, { event: "end" }]],
    ["refuse", [first, { event: "error", data: { code: "CLOSED", data: { until: at } } }]],
    ["crash", [first, failure("HANDLER_FAILED")]],
    ["invalid", [first, failure("INVALID_RESULT")]],
  ])("%s", async (ending, expected) => {
    const response = await post("student.watch", JSON.stringify(ending));
    expect(response.headers.get("content-type")).toMatch(/^text\/event-stream/);
    const events = eventsIn(await response.text());
    expect(events).toMatchObject(expected);
    expect(events.flatMap(faultsOfEvent)).toEqual([]);
  });

  it("and a wrong event does not", () => {
    const undeclared = { event: "error", data: { code: "TAKEN", message: "" } };
    for (const event of [{}, { data: { id: 1 } }, { ...first, event: "item" }, undeclared])
      expect(faultsOfEvent(event)).not.toEqual([]);
  });

  it("with an item of undefined", async () => {
    const gaps = defineContract({ "a.b": { result: streamOf(z.string().optional()) } });
    const response = await postInProcess(gaps, "/a.b", async function* () {
      yield* [undefined, "a"];
    });
    const events = eventsIn(await response.text());
    const faults = responseChecker(toOpenApi(gaps, { info }));
    expect(events).toHaveLength(3);
    expect(events.flatMap((event) => faults("a.b", 200, "text/event-stream", event))).toEqual([]);
  });
});

it("refuses answers that the server does not give", () => {
  const failure = (code, data) => ({ ok: false, error: { code, message: "", data } });
  for (const [name, status, reply] of [
    ["student.add", 200, { ok: true }],
    ["student.add", 200, { ok: true, value: { id: 1, name: "Ada" } }],
    ["student.add", 409, failure("TAKEN")],
    ["student.add", 422, failure("UNAUTHORIZED")],
    ["student.add", 400, failure("INVALID_PAYLOAD")],
    ["student.find", 400, failure("RUDE", "")],
    ["student.find", 422, failure("CLOSED")],
    ["student.record", 200, { ok: true, value: { since: "soon", fees: "1", clubs: [] } }],
    ["file.echo", 200, { ok: true, value: { name: "a", folders: [{ name: "b", folders: [1] }] } }],
  ])
    expect(faultsOf(name, status, JSON_TYPE, reply), JSON.stringify(reply)).not.toEqual([]);
});

describe("shared schemas", () => {
  const ownNames = (api) =>
    Object.keys(api.components.schemas).filter((name) => name !== name.toUpperCase());

  it("appear once, under their own names", () => {
    expect(ownNames(document)).toEqual(["Student", "file_echo_result", "file_echo_payload"]);
  });

  it("keep their name for what they give, where what they take differs", () => {
    const Line = z.object({ count: z.number().default(1) }).meta({ id: "Line" });
    const Note = z.object({ text: z.string() }).meta({ id: "Note" });
    const entries = { "a.put": { payload: z.tuple([Line, Note]) }, "a.get": { result: Line } };
    const api = toOpenApi(defineContract(entries), { info });
    expect(ownNames(api)).toEqual(["Line", "LineInput", "Note"]);
    expect(api.components.schemas.Line.required).toEqual(["count"]);
  });

  it("stay apart where only their names agree, however deep the difference", async () => {
    const box = (item) => z.object({ item: item.meta({ id: "Item" }) }).meta({ id: "Box" });
    const api = toOpenApi(
      defineContract({
        a: {
          text: { result: box(z.string()) },
          number: { result: box(z.number()) },
          again: { result: box(z.string()) },
          builtIn: { result: z.array(z.boolean().meta({ id: "TIMEOUT" })) },
          odd: { result: z.array(z.null().meta({ id: "a/b ~c" })) },
        },
      }),
      { info },
    );
    expect(await verdictOn(api)).toEqual(VALID);
    expect(ownNames(api)).toEqual(["Box", "Item", "Box_2", "Item_2", "a_b__c"]);
    const faults = (name, value) => responseChecker(api)(name, 200, JSON_TYPE, { ok: true, value });
    expect(faults("a.number", { item: 1 })).toEqual([]);
    expect(faults("a.again", { item: 1 })).not.toEqual([]);
    expect(faults("a.builtIn", [true])).toEqual([]);
  });

  const ValibotTree = v.object({ name: v.string(), more: v.array(v.lazy(() => ValibotTree)) });
  const ZodTree = z.object({ name: z.string(), more: z.array(z.lazy(() => ZodTree)) });
  it.each([
    ["zod", ZodTree],
    ["zod, below the root", z.object({ name: z.string(), more: z.array(ZodTree) })],
    ["valibot", ValibotTree],
    ["arktype", type({ name: "string", more: "this[]" })],
  ])("may be recursive: %s", async (_, tree) => {
    const entry = { payload: tree, result: tree, errors: { ODD: tree } };
    const api = toOpenApi(defineContract({ "a.b": entry, "a.c": entry }), { info, toJsonSchema });
    expect(await verdictOn(api)).toEqual(VALID);
    const nested = (name) => ({ name: "a", more: [{ name: "b", more: [{ name, more: [] }] }] });
    const faults = (value) => responseChecker(api)("a.c", 200, JSON_TYPE, { ok: true, value });
    expect(faults(nested("c"))).toEqual([]);
    expect(faults(nested(3))).not.toEqual([]);
  });

  it("are told from data that looks like a reference", () => {
    const payload = z.object({ $ref: z.string() }).default({ $ref: "#/nowhere" });
    const api = toOpenApi(defineContract({ "a.b": { payload } }), { info });
    expect(api.paths["/a.b"].post.requestBody.content[JSON_TYPE].schema).toMatchObject({
      default: { $ref: "#/nowhere" },
      properties: { $ref: { type: "string" } },
    });
  });
});

it("gives a path that reaches the command, whatever its name holds", async () => {
  const odd = defineContract({ "é/{x}.a b?": { result: z.number() } });
  const api = toOpenApi(odd, { info });
  expect(await verdictOn(api)).toEqual(VALID);
  const response = await postInProcess(odd, Object.keys(api.paths)[0], () => 7);
  expect(await response.json()).toEqual({ ok: true, value: 7 });
});

it.each([
  [undefined, "needs info"],
  [{ info: { title: "School", version: 1 } }, "needs info"],
  [{ info, servers: ["/rpc"] }, "needs servers to be a list of { url }"],
  [{ info, status: { TAKEN: 200 } }, "from 400 to 599"],
  [{ info, status: { TIMEOUT: 408 } }, "a built-in code"],
  [{ info, only: null }, "needs a pattern"],
  [{ info, only: ["studnt.*"] }, '"studnt.*" matches no command'],
  [{ info, toJsonSchema: {} }, "needs toJsonSchema to be a function"],
])("refuses the options %j", (options, says) => {
  expect(thrownBy(() => toOpenApi(contract, options))).toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining(says),
  });
});
