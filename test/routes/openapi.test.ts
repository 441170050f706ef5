import { validate } from "@readme/openapi-parser";
import { toJsonSchema } from "@valibot/to-json-schema";
import { routesOf, toOpenApi } from "busmap/contract";
import { createHttpHandler } from "busmap/http";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { fits } from "../contract/support.js";
import { JSON_TYPE } from "../transports/http/servers.js";
import { contract, createBlog, errors, only, routes, status } from "./blog.js";
import { answerChecker } from "./document.js";

const info = { title: "Blog", version: "1" };
const VALID = { valid: true, warnings: [], specification: "OpenAPI" };
const bodyOf = (operation) => operation.requestBody.content["application/json"].schema;
const parametersOf = ({ parameters = [] }) =>
  parameters.map((each) => `${each.in} ${each.name}${each.required ? "" : "?"}`);

async function documentOf(commands, options) {
  const document = toOpenApi(commands, { info, routes: routesOf(commands, options) });
  expect(await validate(structuredClone(document))).toEqual(VALID);
  return document;
}

describe.each([
  ["bare errors", routes],
  ["errors.format", routesOf(contract, { base: "/api", errors })],
])("with %s", (_, routes) => {
  const document = toOpenApi(contract, { info, only, status, routes });
  const faultsOf = answerChecker(document);
  const handle = createHttpHandler(createBlog().gateway, { routes, status, maxBodyBytes: 100 });

  it("the document is valid OpenAPI 3.1, and plain JSON", async () => {
    expect(await validate(structuredClone(document))).toEqual(VALID);
    expect(JSON.parse(JSON.stringify(document))).toStrictEqual(document);
  });

  it.each([
    ...["a", "missing", "crash", "unsendable", "%"].map((slug) => ["get", "/{slug}", slug]),
    ...["a", "missing"].map((slug) => ["get", "/{slug}/changes", slug]),
    ...["?limit=1", "?limit=x", "?limit=1&limit=1"].map((query) => ["get", "", query]),
    ...['{"title":"a"}', '{"title":"taken"}', "{", " ".repeat(101)].map((body) => [
      "post",
      "",
      "",
      body,
    ]),
    ["post", "", "", "a", { "content-type": "text/plain" }],
    ["delete", "/{slug}", "a"],
  ])(
    "a real answer fits it: %s %s %s %s",
    async (method, suffix, input, body, headers = JSON_TYPE) => {
      const path = `/api/articles${suffix}`;
      const url = `http://localhost${suffix ? path.replace("{slug}", input) : path + input}`;
      const response = await handle(new Request(url, { method, body, headers }));
      const type = response.headers.get("content-type");
      const answer = { path, method, status: response.status, type, text: await response.text() };
      expect(faultsOf(answer)).toEqual([]);
      if (type === "application/json")
        expect(faultsOf({ ...answer, text: '{"ok":false,"limit":""}' })).not.toEqual([]);
    },
  );
});

it("a routed command is described by its route, and the others as before", () => {
  const { paths } = toOpenApi(contract, { info, only, status, routes });
  expect(Object.entries(paths).map(([path, item]) => `${Object.keys(item)} ${path}`)).toEqual([
    "get,patch,delete /api/articles/{slug}",
    "get /api/articles/feed",
    "get,post /api/articles",
    "post /api/articles/{slug}/likes",
    "get /api/articles/{slug}/changes",
    "post /article.count",
    "put /api/tags",
    "post /api/index",
  ]);
  expect(paths["/article.count"]).toEqual(toOpenApi(contract, { info }).paths["/article.count"]);

  const { get: list, post: add } = paths["/api/articles"];
  expect(parametersOf(list)).toEqual([
    "query limit?",
    "query author?",
    "query draft?",
    "query id?",
  ]);
  expect(list.parameters[0]).toMatchObject({
    description: "The most articles to return",
    schema: { type: "number", default: 20 },
  });
  expect(Object.keys(add.responses).filter((code) => code < 300)).toEqual(["201"]);
  expect([add.operationId, add.requestBody.required]).toEqual(["article.add", true]);

  const { patch, delete: remove } = paths["/api/articles/{slug}"];
  expect([parametersOf(patch), patch.requestBody.required]).toEqual([["path slug"], false]);
  expect(Object.keys(bodyOf(patch).properties)).toEqual(["title", "rank"]);
  expect(remove.responses[204]).toEqual({ description: "Success" });
  expect(paths["/api/tags"].put.requestBody.required).toBe(true);
  const withoutBody = [
    list,
    remove,
    paths["/api/index"].post,
    paths["/api/articles/{slug}/likes"].post,
  ];
  for (const operation of withoutBody) expect(operation).not.toHaveProperty("requestBody");
});

it("without the option, routes leave no trace", () => {
  expect(JSON.stringify(toOpenApi(contract, { info }))).not.toMatch(/articles\/|RouteError|"201"/);
});

const id = z.number();
it.each([
  ["a named object", z.strictObject({ id, a: z.string() }).meta({ id: "Named" })],
  ["an intersection", z.intersection(z.object({ id }), z.object({ a: z.string() }))],
  ["a union", z.union([z.object({ id, a: z.string() }), z.object({ id, b: z.string() })])],
  [
    "a union that the path decides",
    z.discriminatedUnion(
      "id",
      [1, 2].map((n) => z.object({ id: z.literal(n), a: z.string() })),
    ),
  ],
])("the body of %s lacks the path's keys", async (_, payload) => {
  const { paths } = await documentOf({ "a.b": { route: "PUT /:id", payload } });
  const { put } = paths["/{id}"];
  expect([parametersOf(put), put.requestBody.required]).toEqual([["path id"], true]);
  expect([fits(bodyOf(put), { a: "" }), fits(bodyOf(put), {})]).toEqual([true, false]);
});

it("lists no component that nothing uses", async () => {
  const payload = z.object({ id, a: z.string() }).meta({ id: "Divided" });
  const { components } = await documentOf({ "a.b": { route: "PUT /:id", payload } }, { errors });
  expect([Object.keys(components.schemas), components.responses]).toEqual([["Problem"], {}]);
});

it("a recursive payload keeps the path's key below its root", async () => {
  const Tree = z.object({ id, children: z.array(z.lazy(() => Tree)) }).meta({ id: "Tree" });
  const { paths, components } = await documentOf({ "a.b": { route: "PUT /:id", payload: Tree } });
  expect(bodyOf(paths["/{id}"].put).required).toEqual(["children"]);
  expect(components.schemas.Tree.required).toEqual(["id", "children"]);
});

it("a query lists only what it can hold, and a DELETE has a body only if it must", async () => {
  const filter = z.object({}).optional();
  const { paths } = await documentOf({
    "a.get": { route: "GET /a", payload: z.object({ id, filter }) },
    "a.delete": { route: "DELETE /a", payload: z.object({ id, filter }) },
    "b.get": { route: "GET /b", payload: z.record(z.string(), id) },
    "b.delete": { route: "DELETE /b", payload: z.object({ id }) },
  });
  expect(parametersOf(paths["/a"].get)).toEqual(["query id"]);
  expect(Object.keys(bodyOf(paths["/a"].delete).properties)).toEqual(["id", "filter"]);
  expect(parametersOf(paths["/b"].delete)).toEqual(["query id"]);
  expect(paths["/b"].get.parameters).toMatchObject([
    { explode: true, schema: { additionalProperties: { type: "number" } } },
  ]);
});

it("paths that differ only in their parameters' names are one path", async () => {
  const { paths } = await documentOf({
    "a.get": { route: "GET /café/@me/:id", payload: z.object({ id }) },
    "a.delete": { route: "DELETE /café/@me/:slug", payload: z.object({ slug: z.string() }) },
  });
  expect(Object.keys(paths)).toEqual(["/caf%C3%A9/@me/{id}"]);
  expect(Object.values(paths)[0].delete.parameters).toMatchObject([
    { name: "id", schema: { type: "string" } },
  ]);
});

it("a result of undefined is null, and a void result is no content", async () => {
  const commands = {
    "a.find": { route: "GET /a", result: id.optional() },
    "a.reset": { route: "DELETE /a", result: z.void() },
  };
  const { get, delete: reset } = (await documentOf(commands)).paths["/a"];
  expect(fits(get.responses[200].content["application/json"].schema, null)).toBe(true);
  expect(reset.responses[204]).toEqual({ description: "Success" });
});

it("the conversion options of routesOf serve the document too", async () => {
  const commands = {
    "a.b": { route: "GET /", payload: v.object({ id: v.number() }), result: z.custom() },
  };
  const { paths } = await documentOf(commands, { toJsonSchema, override: () => ({}) });
  expect(parametersOf(paths["/"].get)).toEqual(["query id"]);
});

it("a command whose path is taken by a route is refused", () => {
  const commands = { "a.b": { route: "POST /:id", payload: z.object({ id }) }, "a.c": {} };
  expect(() => toOpenApi(commands, { info, routes: routesOf(commands) })).toThrow(
    '"a.c" has no route, and POST /:id takes its path',
  );
});
