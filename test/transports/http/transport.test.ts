import { getRequestListener } from "@hono/node-server";
import { createHttpHandler, httpTransport } from "busmap/http";
import express from "express";
import { Hono } from "hono";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { freePort, thrownBy } from "../../support.js";
import { createService, eventually, testCallSites, testWireLimits } from "../call-sites.js";
import { clientOf, listen, serveFetch } from "./servers.js";

let service;
let client;
const current = () => ({ client, service });

beforeEach(() => {
  service = createService();
  client = service.bus;
});

describe("with the module local", () => testCallSites(current));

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
  testCallSites(current);
  testWireLimits(current);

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
  const json = { "content-type": "application/json" };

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
    ["other JSON", 200, (response) => response.writeHead(200, json).end('{"value":1}')],
    [
      "a lookalike",
      403,
      (response) =>
        response.writeHead(403, json).end('{"ok":false,"error":{"code":"TIMEOUT","message":""}}'),
    ],
    ["a redirect", 307, (response) => response.writeHead(307, { location: "/elsewhere" }).end()],
    [
      "a cut reply",
      200,
      (response) =>
        response
          .writeHead(200, { ...json, "content-length": 99 })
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

it.each([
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
