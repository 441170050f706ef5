import { defineContract, describeCommands, routesOf } from "busmap/contract";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { thrownBy } from "../support.js";
import { echo } from "./support.js";

const payload = z.object({ x: z.string().optional(), y: z.string().optional() });
const commandsOf = (routes) =>
  Object.fromEntries(routes.map((route, index) => [`a.c${index}`, { route, payload }]));

const ROUTES = [
  ...["GET /", "GET /:x", "GET /a", "GET /a/:x", "GET /a/b", "GET /:x/b/c", "GET /a/b/d"],
  ...["GET /:x/z", "DELETE /a/:y", "GET /café", "GET /a%20b", "POST /a:run", "POST /a.c0"],
];

describe.each([
  ["as written", ROUTES],
  ["in reverse", ROUTES.toReversed()],
])("with the routes %s", (_, routes) => {
  const call = echo(commandsOf(routes));
  it.each([
    ["GET /", "GET /", {}],
    ["GET /a", "GET /a", {}],
    ["GET /A", "GET /:x", { x: "A" }],
    ["GET /constructor", "GET /:x", { x: "constructor" }],
    ["GET /a/b", "GET /a/b", {}],
    ["GET /%61/%62", "GET /a/b", {}],
    ["GET /a/z", "GET /a/:x", { x: "z" }],
    ["GET /a/b/c", "GET /:x/b/c", { x: "a" }],
    ["DELETE /a/b", "DELETE /a/:y", { y: "b" }],
    ["GET /caf%C3%A9", "GET /café", {}],
    ["GET /a%20b", "GET /a%20b", {}],
    ["POST /a:run", "POST /a:run", {}],
    ["POST /a.c0", "POST /a.c0", {}],
  ])("%s is served by %s", async (line, route, payload) => {
    expect((await call(line)).body).toEqual({ name: `a.c${routes.indexOf(route)}`, payload });
  });
});

it.each([
  ["/api/v1", "/api/v1"],
  ["/api/", "/api"],
  ["/", ""],
])("the base %j comes before every route", async (base, prefix) => {
  const call = echo(commandsOf(["GET /", "GET /a"]), { base });
  expect((await call(`GET ${prefix || "/"}`)).body.name).toBe("a.c0");
  expect((await call(`GET ${prefix}/a`)).body.name).toBe("a.c1");
  expect((await call(`GET ${prefix}x/a`.replace(" x", " /x"))).status).toBe(404);
});

it("only leaves the other commands without a route", async () => {
  const call = echo(commandsOf(["GET /a", "GET /a", "GET /b"]), { only: "a.c1" });
  expect((await call("GET /a")).body.name).toBe("a.c1");
  expect((await call("GET /b")).status).toBe(404);
});

const refusal = (cause) => ({ code: "INVALID_ARGUMENT", message: expect.stringContaining(cause) });

it.each([
  ["GET /a/:x", "GET /a/:y"],
  ["GET /a", "GET /%61"],
])("%s and %s match the same requests, and are refused", (...routes) => {
  expect(thrownBy(() => routesOf(commandsOf(routes)))).toMatchObject(
    refusal(
      `"a.c1" has the route ${routes[1]}, which matches the same requests as ${routes[0]} of "a.c0"`,
    ),
  );
});

it.each([
  ["GET /a/", "trailing or doubled slash"],
  ["GET /a//b", "trailing or doubled slash"],
  ["GET /a?x=1", 'holds "?"'],
  ["GET /a/{x}", 'holds "{"'],
  ["GET /a/*", 'holds "*"'],
  ["GET /a/..", 'the segment ".."'],
  ["GET /a/:", 'the segment ":"'],
  ["GET /100%", "percent-encoded"],
  ["GET /:x/:x", ":x twice"],
  ["GET /:__proto__", ":__proto__"],
])("defineContract refuses the route %s", (route, cause) => {
  expect(thrownBy(() => defineContract(commandsOf([route])))).toMatchObject(refusal(cause));
});

const nested = z.object({ x: z.object({}) });
it.each([
  [{ route: "GET /:z", payload }, {}, ":z in its route, which is not a key of its payload"],
  [{ route: "GET /:x" }, {}, "not a key of its payload"],
  [{ route: "PUT /:length", payload: z.string() }, {}, "not a key of its payload"],
  [{ route: "PUT /:x", payload: nested }, {}, "a path cannot hold"],
  [{ route: "GET /", payload: nested }, {}, 'requires "x", which a query cannot hold'],
  [{ route: "GET /", payload: z.string() }, {}, "a GET has no body"],
  [{ route: "GET /", status: 204, result: z.string() }, {}, "204 has no body"],
  [{ route: "GET /", payload: z.object({ x: z.custom() }) }, {}, "its payload described"],
  [{}, { base: "api" }, "needs base to be a path"],
  [{}, { base: "/:tenant" }, "base that holds a :parameter"],
  [{}, { errors: { format() {} } }, "needs errors to be { schema, format }"],
])("routesOf refuses case %#", (entry, options, cause) => {
  expect(thrownBy(() => routesOf({ "a.b": entry }, options))).toMatchObject(refusal(cause));
});

it("routesOf describes only the payloads of routes", async () => {
  const opaque = z.custom();
  const call = echo({ "a.b": { route: "GET /", result: opaque }, "a.c": { payload: opaque } });
  expect((await call("GET /")).body.name).toBe("a.b");
});

it("commands may still be named route and status, and a description gains no key", () => {
  const contract = defineContract({
    order: { route: {}, status: { route: "GET /", status: 200 } },
  });
  const [first, second] = describeCommands(contract);
  expect([first.name, second.name]).toEqual(["order.route", "order.status"]);
  expect(Object.keys(second).sort().join()).toBe("description,errors,name,payload,result,stream");
});
