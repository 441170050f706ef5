import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { getRequestListener } from "@hono/node-server";
import { createHttpHandler, httpTransport } from "busmap/http";
import { retry } from "busmap/middleware";
import express from "express";
import { Hono } from "hono";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { abortListeners, deferred, freePort, thrownBy } from "../../support.js";
import { createService, eventually, RICH_VALUE } from "../call-sites.js";
import { clientOf, JSON_TYPE, listen, RICH_TYPE, serveFetch } from "./servers.js";

let service;
let client;

beforeEach(() => {
  service = createService();
});

describe.each([
  ["bare", (handler) => serveFetch(handler)],
  [
    "in Hono",
    async (handler) =>
      `${await serveFetch(new Hono().mount("/api/v1.0", handler).fetch)}/api/v1.0/`,
  ],
  [
    "in Express",
    async (handler) =>
      `${await listen(express().use("/rpc", getRequestListener(handler)))}/rpc?key=1`,
  ],
])("with the module behind HTTP, %s", (_, mount) => {
  beforeEach(async () => {
    client = clientOf({ url: await mount(createHttpHandler(service.gateway)) });
  });

  it("carries a rich value, and any name", async () => {
    expect(await client.send("student.echo", RICH_VALUE)).toStrictEqual(RICH_VALUE);
    expect(await client.send("学生.添加/?#%")).toBe("odd name");
  });

  it("gives NO_HANDLER and TOO_LARGE", async () => {
    expect((await client.trySend("student.missing")).error.code).toBe("NO_HANDLER");
    expect((await client.trySend("student.echo", "x".repeat(2 ** 20))).error.code).toBe(
      "TOO_LARGE",
    );
  });
});

describe("authentication", () => {
  async function context(request) {
    const user = request.headers.get("x-user");
    if (!user) throw new Response("Log in", { status: 401 });
    return { user };
  }

  it("goes from the caller's context through headers to the handler's", async () => {
    const url = await serveFetch(createHttpHandler(service.gateway, { context }));
    const send = vi.fn(fetch);
    client = clientOf({
      url,
      fetch: send,
      headers: async (call) => ({ "x-user": call.context.user }),
    });
    const as = (user) => client.trySend("student.context", undefined, { context: { user } });
    expect((await as("ada")).value).toEqual({ user: "ada" });
    expect((await as(undefined)).error).toMatchObject({
      code: "UNAVAILABLE",
      data: { status: 401 },
    });
    expect((await as("ada\r\nx-admin: 1")).error.code).toBe("INVALID_ARGUMENT");
    expect(send).toHaveBeenCalledTimes(2);
    expect(
      await clientOf({ url, headers: new Headers({ "X-User": "bo" }) }).send("student.context"),
    ).toEqual({ user: "bo" });
  });
});

describe("UNAVAILABLE", () => {
  it("for a refused connection, with the cause", async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    expect((await clientOf({ url }).trySend("a.b")).error).toMatchObject({
      code: "UNAVAILABLE",
      cause: { cause: { code: "ECONNREFUSED" } },
    });
  });

  it.each([
    [
      "a proxy's page",
      502,
      (response) => response.writeHead(502, { "content-type": "text/html" }).end("<h1>Bad Gateway"),
    ],
    [
      "a login page",
      200,
      (response) => response.writeHead(200, { "content-type": "text/html" }).end("<h1>Log in"),
    ],
    ["other JSON", 200, (response) => response.writeHead(200, JSON_TYPE).end('{"value":1}')],
    [
      "a lookalike",
      403,
      (response) =>
        response.writeHead(403, JSON_TYPE).end('{"ok":false,"error":{"code":"NO","message":""}}'),
    ],
    ["a redirect", 307, (response) => response.writeHead(307, { location: "/elsewhere" }).end()],
    [
      "a cut reply",
      200,
      (response) =>
        response
          .writeHead(200, { ...JSON_TYPE, "content-length": 99 })
          .write('{"ok":', () => response.destroy()),
    ],
  ])("for %s, with the status and no second try", async (_, status, answer) => {
    const listener = vi.fn((request, response) =>
      request.resume().on("end", () => answer(response)),
    );
    const { error } = await clientOf({ url: await listen(listener) }).trySend("a.b");
    expect(error).toMatchObject({
      code: "UNAVAILABLE",
      data: { status },
      message: expect.stringContaining(`${status}`),
    });
    expect(listener).toHaveBeenCalledOnce();
  });

  it("for calls that are pending when the connection closes", async () => {
    const sockets = [];
    client = clientOf({ url: await listen((request) => sockets.push(request.socket)) });
    const calls = [client.trySend("a.b"), client.trySend("a.b")];
    await eventually(() => expect(sockets).toHaveLength(2));
    for (const socket of sockets) socket.destroy();
    expect((await Promise.all(calls)).map(({ error }) => error.code)).toEqual([
      "UNAVAILABLE",
      "UNAVAILABLE",
    ]);
  });
});

describe("a proxy's answer under retry", () => {
  async function proxied(status, headers = {}, options = { delay: 1 }) {
    const listener = vi.fn((request, response) =>
      request.resume().on("end", () => response.writeHead(status, headers).end("No")),
    );
    client = clientOf({ url: await listen(listener) });
    client.use(retry(options));
    const { error } = await client.trySend("a.b");
    expect(error).toMatchObject({ code: "UNAVAILABLE", data: { status } });
    return { attempts: listener.mock.calls.length, retryAfter: error.data.retryAfter };
  }

  it.each([
    [1, [302, 400, 401, 403, 404, 413]],
    [3, [408, 429, 500, 502, 503]],
  ])("is tried %d times for %j", async (attempts, statuses) => {
    for (const status of statuses) expect((await proxied(status)).attempts).toBe(attempts);
  });

  it.each([
    ["1", 1000],
    ["0", 0],
    ["1.5", 1500],
    ["Sun, 06 Nov 1994 08:49:37 GMT", 37_000],
    ["Sunday, 06-Nov-94 08:49:37 GMT", 37_000],
    ["Sun Nov  6 08:49:37 1994", 37_000],
    ["Sat, 05 Nov 1994 08:49:37 GMT", 0],
    ["-1", undefined],
    ["soon", undefined],
    ["in 1", undefined],
    ["later 1", undefined],
    ["", undefined],
  ])("with Retry-After %j has retryAfter %j", async (text, wait) => {
    const headers = { "retry-after": text, date: "Sun, 06 Nov 1994 08:49:00 GMT" };
    expect((await proxied(429, headers, { attempts: 1 })).retryAfter).toBe(wait);
  });

  it("waits as long as it was asked to", async () => {
    const started = performance.now();
    await proxied(429, { "retry-after": "1" }, { attempts: 2, delay: 1 });
    expect(performance.now() - started).toBeGreaterThan(990);
  });
});

const FETCHES = [
  ["a web stream", fetch],
  ["a Node stream", replacingBody((body) => Readable.fromWeb(body))],
  ["no stream", replacingBody(() => undefined)],
];

function replacingBody(replace) {
  return async (url, init) => {
    const response = await fetch(url, init);
    const { status, headers } = response;
    return {
      status,
      headers,
      body: replace(response.body),
      arrayBuffer: () => response.arrayBuffer(),
    };
  };
}

describe.each(FETCHES)("with a fetch that gives %s", (_, send) => {
  it("a reply may have exactly maxReplyBytes, counted after unpacking", async () => {
    const url = await listen((request, response) => {
      const value = "x".repeat(request.url.split(".")[1] - '{"ok":true,"value":""}'.length);
      response.writeHead(200, { ...JSON_TYPE, "content-encoding": "gzip" });
      response.end(gzipSync(JSON.stringify({ ok: true, value })));
    });
    client = clientOf({ url, fetch: send, maxReplyBytes: 1000 });
    expect((await client.trySend("size.1000")).ok).toBe(true);
    expect((await client.trySend("size.1001")).error).toMatchObject({
      code: "TOO_LARGE",
      message: expect.stringContaining("maxReplyBytes"),
    });
  });

  it("a stream is read", async () => {
    service.bus.handle("student.list", () => Readable.from([1, 2n]));
    client = clientOf({ url: await serveFetch(createHttpHandler(service.gateway)), fetch: send });
    expect(await Readable.from(await client.send("student.list")).toArray()).toEqual([1, 2n]);
  });
});

it.each([
  [
    "gzip that unpacks to far more",
    { "content-encoding": "gzip" },
    gzipSync(Buffer.alloc(2 ** 22, " ")),
  ],
  ["an announced length", { "content-length": 10 ** 9 }, " "],
])("gives TOO_LARGE before the end of %s, and hangs up", async (_, headers, start) => {
  const closed = deferred();
  const url = await listen((_, response) => {
    response
      .on("close", closed.resolve)
      .writeHead(200, { ...JSON_TYPE, ...headers })
      .write(start);
  });
  const { error } = await clientOf({ url, maxReplyBytes: 100_000 }).trySend("a.b");
  expect(error.code).toBe("TOO_LARGE");
  await closed.promise;
});

it("gives TOO_LARGE for a small reply of shared rows that stands for a huge one", async () => {
  const rows = Array.from({ length: 60 }, (_, row) => [row + 3, row + 3]);
  const table = JSON.stringify([{ ok: 1, value: 2 }, true, ...rows, "leaf"]);
  const url = await listen((_, response) => response.writeHead(200, RICH_TYPE).end(table));
  expect((await clientOf({ url }).trySend("a.b")).error.code).toBe("TOO_LARGE");
});

it("leaves no listener on a signal that 50 calls share", async () => {
  const { signal } = new AbortController();
  client = clientOf({ url: await serveFetch(createHttpHandler(service.gateway)) });
  const names = Array.from({ length: 50 }, (_, n) => (n % 2 ? "student.echo" : "student.taken"));
  await Promise.all(names.map((name) => client.trySend(name, 1, { signal })));
  expect(abortListeners(signal)).toBe(0);
});

it.each([
  { url: "http://localhost", maxReplyBytes: 0 },
  undefined,
  {},
  { url: "/relative" },
  { url: "localhost:3000" },
  { url: "http://me:secret@localhost" },
])("httpTransport refuses %j", (options) => {
  const error = thrownBy(() => httpTransport(options));
  expect(error).toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.not.stringContaining("secret"),
  });
});
