import { toJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { createBus, type Payload, type Result } from "busmap";
import {
  type ClientCommandsOf,
  type CommandsOf,
  defineContract,
  type OpenApiDocument,
  type OpenApiOptions,
  type RouteError,
  type Routes,
  routesOf,
  schemasOf,
  streamOf,
  toOpenApi,
} from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { expectTypeOf } from "expect-type";
import * as v from "valibot";
import { z } from "zod";

const Slug = z.object({ slug: z.string() });
const contract = defineContract({
  article: {
    get: {
      route: "GET /articles/:slug",
      payload: Slug,
      result: z.string(),
      errors: { GONE: z.object({ at: z.date() }) },
    },
    list: { route: "GET /articles", payload: z.object({ limit: z.number().default(20) }) },
    add: { route: "POST /articles", status: 201, payload: Slug, errors: { TAKEN: null } },
    status: { route: "GET /articles/:slug/status", payload: Slug, result: streamOf(z.string()) },
    route: {},
  },
  "tag.delete": { route: "DELETE /tags/:slug", payload: Slug, errors: { IN_USE: z.number() } },
});
type Commands = CommandsOf<typeof contract>;

// A route is no part of the map.
expectTypeOf<keyof Commands["article"]["add"]>().toEqualTypeOf<"payload" | "errors">();
expectTypeOf<Result<Commands, "article.get">>().toEqualTypeOf<string>();
const client = createBus<ClientCommandsOf<typeof contract>>();
client.send("article.list", {});
// @ts-expect-error the typed client keeps its check of a number
client.send("article.list", { limit: "5" });
expectTypeOf<Payload<Commands, "article.list">>().toEqualTypeOf<{ limit: number }>();

// A parameter is a key of what the caller sends, in any library and any form of object.
const A = z.object({ a: z.string() });
defineContract({
  ok: {
    two: { route: "PUT /x/:a/y/:slug", payload: A.extend(Slug.shape) },
    literalColon: { route: "POST /x:run" },
    root: { route: "GET /", status: 299 },
    optional: { route: "GET /:a", payload: A.partial().optional() },
    transformed: { route: "GET /:a", payload: A.transform(({ a }) => ({ b: a })) },
    union: { route: "GET /:a", payload: z.union([A, A.extend(Slug.shape)]) },
    record: { route: "GET /:a", payload: z.record(z.string(), z.string()) },
    unknown: { route: "GET /:a", payload: z.unknown() },
    valibot: { route: "GET /:a", payload: v.object({ a: v.string() }) },
    arktype: { route: "GET /:a", payload: type({ a: "string" }) },
    none: { route: undefined },
  },
});

// A module that is written apart has widened types, which are checked at run time.
const apart = { get: { route: "GET /:a", status: 200, payload: A } };
defineContract({ apart, ...contract });
declare const prefix: string;
defineContract({ "a.b": { route: `GET /${prefix}/:a`, payload: A } });

// @ts-expect-error the parameter is not a key
defineContract({ "a.b": { route: "GET /:b", payload: A } });
// @ts-expect-error the first of two parameters is not a key
defineContract({ a: { b: { route: "GET /:b/c/:a", payload: A } } });
// @ts-expect-error the last of two parameters is not a key
defineContract({ a: { b: { route: "GET /:a/:b", payload: v.object({ a: v.string() }) } } });
// @ts-expect-error the key exists only after the transform
defineContract({ "a.b": { route: "GET /:b", payload: A.transform(({ a }) => ({ b: a })) } });
// @ts-expect-error there is no payload
defineContract({ "a.b": { route: "GET /:a" } });
// @ts-expect-error a list has no keys
defineContract({ "a.b": { route: "PUT /:length", payload: z.array(A) } });
// @ts-expect-error HEAD comes with GET
defineContract({ "a.b": { route: "HEAD /a" } });
// @ts-expect-error a path starts with a slash
defineContract({ "a.b": { route: "GET a" } });
// @ts-expect-error too low
defineContract({ "a.b": { route: "GET /a", status: 199 } });
// @ts-expect-error too high
defineContract({ a: { b: { route: "GET /a", status: 300 } } });
// @ts-expect-error not a whole number
defineContract({ "a.b": { route: "GET /a", status: 200.5 } });

const routes = routesOf(contract, { base: "/api", only: ["article.*"], override: () => ({}) });
expectTypeOf(routes).toEqualTypeOf<Routes>();
routesOf(defineContract({ "a.b": { payload: v.object({}) } }), { toJsonSchema });
// @ts-expect-error the contract has no such module
routesOf(contract, { only: ["nothing.*"] });

const gateway = createGateway(createBus<Commands>(), { expose: schemasOf(contract, ["*"]) });
createNodeHandler(gateway, { routes });
createHttpHandler(gateway, { routes: undefined });
// @ts-expect-error a contract is not its routes
createHttpHandler(gateway, { routes: contract });

const Problem = z.object({ kind: z.enum(["client", "server"]), details: z.array(z.string()) });
routesOf(contract, {
  errors: {
    schema: Problem,
    format(error) {
      expectTypeOf(error).toEqualTypeOf<RouteError<typeof contract>>();
      if (error.code === "GONE") expectTypeOf(error.data).toEqualTypeOf<{ at: Date }>();
      if (error.code === "IN_USE") expectTypeOf(error.data).toEqualTypeOf<number>();
      if (error.code === "TAKEN") expectTypeOf(error.data).toBeVoid();
      // @ts-expect-error no command declares this code
      if (error.code === "OTHER") throw error;
      if (error.code !== "INVALID_PAYLOAD")
        return { body: { kind: "server", details: [error.message] } };
      const details = error.data.issues.map(({ message }) => message);
      return { status: 422, body: { kind: "client", details } };
    },
  },
});
routesOf(contract, {
  errors: { schema: Problem, format: () => ({ body: { kind: "client", details: [] } }) },
});
const format = ({ message }: RouteError<typeof contract>) => ({ body: message });
routesOf(contract, { errors: { format, schema: z.string() } });
// @ts-expect-error the body does not fit the schema
routesOf(contract, { errors: { schema: Problem, format } });
// @ts-expect-error the body is needed at once
routesOf(contract, { errors: { schema: z.string(), format: async () => ({ body: "" }) } });

// Only a document with routes may lack `post`.
const info = { title: "Blog", version: "1" };
const routed = toOpenApi(contract, { info, routes }).paths["/a"];
expectTypeOf<NonNullable<typeof routed>["post" | "get"]>().toEqualTypeOf<object | undefined>();
declare const options: OpenApiOptions<typeof contract>;
expectTypeOf(toOpenApi(contract, { info })).toEqualTypeOf<OpenApiDocument>();
expectTypeOf(toOpenApi(contract, options)).toEqualTypeOf<OpenApiDocument>();
expectTypeOf<OpenApiDocument["paths"][string]>().toEqualTypeOf<{ post: object }>();
toOpenApi<typeof contract>(contract, { info, routes });
// @ts-expect-error a contract is not its routes
toOpenApi(contract, { info, routes: contract });
