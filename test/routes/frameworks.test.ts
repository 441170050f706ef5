import { once } from "node:events";
import { connect, createServer } from "node:http2";
import { json } from "node:stream/consumers";
import { routesOf } from "busmap/contract";
import { createHttpHandler } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import express from "express";
import fastify from "fastify";
import { Hono } from "hono";
import { expect, it, onTestFinished } from "vitest";
import { eventsIn } from "../contract/support.js";
import { clientOf, listen, serveFetch } from "../transports/http/servers.js";
import { contract, createBlog, status } from "./blog.js";
import { callerOf } from "./support.js";

// Express's `use` and Hono's `mount` remove their prefix from the path. The other ways keep it.
const inside = { routes: routesOf(contract), status };
const whole = { routes: routesOf(contract, { base: "/api" }), status };

async function serveFastify(gateway, prepare) {
  const app = fastify({ forceCloseConnections: true });
  onTestFinished(() => app.close());
  prepare?.(app);
  app.all("/api/*", createNodeHandler(gateway, whole));
  return app.listen({ host: "127.0.0.1", port: 0 });
}

it.each([
  ["Express", (gateway) => listen(express().use("/api", createNodeHandler(gateway, inside)))],
  [
    "Express, after its body parsers",
    (gateway) =>
      listen(
        express().use(express.json(), express.urlencoded(), createNodeHandler(gateway, whole)),
      ),
  ],
  [
    "Fastify",
    (gateway) =>
      serveFastify(gateway, (app) => {
        app.removeAllContentTypeParsers();
        app.addContentTypeParser("*", async () => {});
      }),
  ],
  ["Fastify, with its own parsers", serveFastify],
  [
    "Hono's mount",
    (gateway) => serveFetch(new Hono().mount("/api", createHttpHandler(gateway, inside)).fetch),
  ],
  [
    "a route of Hono",
    (gateway) => {
      const handle = createHttpHandler(gateway, whole);
      return serveFetch(new Hono().all("/api/*", ({ req }) => handle(req.raw)).fetch);
    },
  ],
])("routes work under %s", async (_, serve) => {
  const { gateway, reported } = createBlog();
  const url = `${await serve(gateway)}/api`;
  const call = callerOf(url);
  const form = { "content-type": "application/x-www-form-urlencoded" };

  expect((await call("GET /articles/a%2Fb%2520%C3%A9")).body.slug).toBe("a/b%20é");
  expect((await call("GET /articles?id=1&id=2&author=a+b%2B")).body).toEqual({
    limit: 20,
    id: [1, 2],
    author: "a b+",
  });
  expect(await call("POST /articles", { title: "A" })).toMatchObject({
    status: 201,
    body: { title: "A" },
  });
  expect((await call("PATCH /articles/a?rank=1")).body).toEqual({ slug: "a", rank: 1 });
  expect((await call("POST /articles/a/likes")).body).toBe("a");
  expect((await call("POST /articles/a/likes", "a=1", form)).status).toBe(415);
  expect((await call("DELETE /articles/a")).status).toBe(204);
  expect(await call("HEAD /articles/feed")).toMatchObject({
    status: 200,
    headers: { "content-length": "8" },
  });
  expect((await call("GET /articles/missing")).body.code).toBe("NOT_FOUND");
  expect((await call("GET /tags")).headers.allow).toBe("PUT");
  expect(eventsIn((await call("GET /articles/a/changes")).body).at(-1).event).toBe("end");
  expect((await clientOf({ url }).send("article.get", { slug: "a" })).at).toBeInstanceOf(Date);
  expect(reported).toEqual([]);
});

it("node:http2 serves routes, and bytes that are not percent-encoded are refused", async () => {
  const server = createServer(createNodeHandler(createBlog().gateway, inside));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  const session = connect(origin);
  onTestFinished(() => {
    session.destroy();
    server.close();
  });
  const send = (method, path, headers) =>
    json(session.request({ ":method": method, ":path": path, ...headers }).end());

  expect(await send("POST", "/articles/a/likes", { origin })).toBe("a");
  expect((await send("POST", "/articles/a/likes", { origin: "null" })).code).toBe("BAD_REQUEST");
  const unencoded = Buffer.from("é").toString("latin1");
  for (const path of [`/articles/${unencoded}`, `/articles?author=${unencoded}`])
    expect((await send("GET", path)).message).toContain("not valid percent-encoded UTF-8");
});

it.each([
  ["a copy", (request, signal) => new Request(request, { signal })],
  ["the same object", (request, value) => Object.defineProperty(request, "signal", { value })],
])(
  "on Hono's adapter, a signal that middleware puts on %s aborts the call",
  async (_, withSignal) => {
    const { gateway, started } = createBlog();
    const handle = createHttpHandler(gateway, inside);
    const controller = new AbortController();
    const origin = await serveFetch((request, env) =>
      handle(withSignal(request, controller.signal), env),
    );
    const reply = callerOf(origin)("GET /articles/endless");
    await started;
    controller.abort();
    expect((await reply).body.code).toBe("ABORTED");
  },
);
