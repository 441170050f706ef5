import { once } from "node:events";
import { connect, constants, createServer } from "node:http2";
import { text } from "node:stream/consumers";
import { createNodeHandler } from "busmap/node";
import cors from "cors";
import express from "express";
import fastify from "fastify";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { deferred, drain, throwing } from "../../support.js";
import { createService, eventually, RICH_VALUE } from "../call-sites.js";
import { callOnSocket, clientOf, JSON_TYPE, listen, postChunked, postJson } from "./servers.js";

let service;
let handler;
let given;

beforeEach(() => {
  service = createService();
  service.bus.handle("student.count", async function* (count) {
    for (let n = 0; n < count; n++) yield "x".repeat(1000);
  });
  handler = createNodeHandler(service.gateway, {
    status: { TAKEN: 409 },
    context(request, reply) {
      given = request;
      reply.headers.append("set-cookie", "own=1");
      reply.headers.append("vary", "cookie");
    },
  });
});

const inExpress = (...before) => listen(express().use("/rpc", ...before, handler));

async function inFastify(prepare = () => {}) {
  const app = fastify({ forceCloseConnections: true });
  prepare(app);
  app.register(async (rpc) => {
    rpc.removeAllContentTypeParsers();
    rpc.addContentTypeParser("*", async () => {});
    rpc.all("/rpc/*", handler);
  });
  onTestFinished(() => app.close());
  return app.listen({ host: "127.0.0.1", port: 0 });
}

describe.each([
  [
    "Express, before express.json()",
    () => listen(express().use("/rpc", handler).use(express.json())),
  ],
  ["Express, after express.json()", () => inExpress(express.json({ strict: false }))],
  [
    "Express, after a parser of all JSON types",
    () => inExpress(express.json({ strict: false, type: ["json", "+json"] })),
  ],
  ["Express, after express.raw()", () => inExpress(express.raw({ type: "*/*" }))],
  ["Express, behind cors", () => inExpress(cors())],
  ["Fastify", inFastify],
])("in %s", (_, start) => {
  let url;
  let client;
  beforeEach(async () => {
    url = `${await start()}/rpc`;
    client = clientOf({ url });
  });

  it("carries values, declared errors and streams", async () => {
    for (const value of [{ id: 7 }, RICH_VALUE, undefined, null, 0, "", '"7"', {}])
      expect(await client.send("student.echo", value)).toStrictEqual(value);
    expect((await postJson(`${url}/student.taken`, {})).status).toBe(409);
    let length = 0;
    for await (const item of await client.send("student.count", 100)) length += item.length;
    expect(length).toBe(100_000);
  });

  it("takes a body in chunks, and an empty one", async () => {
    expect((await postChunked(`${url}/student.echo`, '{"id"', ":7}")).value).toEqual({ id: 7 });
    expect(await postChunked(`${url}/student.echo`)).toEqual({ status: 200, ok: true });
  });

  it.each([
    ["a __proto__ key", '{"a":{"__proto__":{}}}', "BAD_REQUEST"],
    ["a number out of range", "[1e999]", "BAD_REQUEST"],
    ["deep nesting", "[".repeat(20_000) + "]".repeat(20_000), "TOO_LARGE"],
  ])("refuses %s", async (_, body, code) => {
    expect((await postChunked(`${url}/student.echo`, body)).error.code).toBe(code);
  });

  it("aborts a call whose caller has gone", async () => {
    const controller = new AbortController();
    client.trySend("student.wait", {}, { signal: controller.signal });
    await eventually(() => expect(service.waits[0].signal.aborted).toBe(false));
    controller.abort();
    await eventually(() => expect(service.waits[0].signal.aborted).toBe(true));
  });
});

describe("among other middleware", () => {
  const setCookie = (_, response, next) => {
    response.cookie("earlier", "1");
    next();
  };

  it("keeps the headers of cors and of earlier cookies", async () => {
    const origin = "https://school.example";
    const url = `${await inExpress(cors({ origin: [origin] }), setCookie)}/rpc/student.echo`;
    const preflight = await fetch(url, { method: "OPTIONS", headers: { origin } });
    expect(preflight.status).toBe(204);
    const { headers } = await postJson(url, 1, { origin });
    expect(headers.get("access-control-allow-origin")).toBe(origin);
    expect(headers.get("vary")).toBe("Origin, cookie");
    expect(headers.getSetCookie()).toEqual(["earlier=1; Path=/", "own=1"]);
    expect(given.get("origin")).toBe(origin);
  });

  it("keeps what Fastify's hooks put on the request and the reply", async () => {
    const url = await inFastify((app) =>
      app.addHook("onRequest", async (request, reply) => {
        request.user = "ada";
        reply.header("set-cookie", "earlier=1");
      }),
    );
    const { headers } = await postJson(`${url}/rpc/student.echo`);
    expect([given.user, headers.getSetCookie()]).toEqual(["ada", ["earlier=1", "own=1"]]);
  });

  it("takes what Fastify's own parser made", async () => {
    const app = fastify().post("/rpc/*", handler);
    const response = await app.inject().post("/rpc/student.echo").body({ id: 7 });
    expect(response.json()).toEqual({ ok: true, value: { id: 7 } });
  });

  it("parses what express.text() read, unless that could be the payload itself", async () => {
    const url = `${await inExpress(express.text({ type: "*/*" }))}/rpc/student.echo`;
    expect(await (await postJson(url, { id: "学" })).json()).toEqual({
      ok: true,
      value: { id: "学" },
    });
    expect((await postChunked(url, '{"id":7}')).status).toBe(500);
  });

  it("runs nothing if the body was read and not kept", async () => {
    const url = await inExpress((request, _, next) => request.resume().on("end", next));
    expect((await postChunked(`${url}/rpc/student.echo`, "7")).status).toBe(500);
    expect(service.onError.mock.calls[0][0].message).toContain("already read");
  });

  it("holds a parsed body to maxBodyBytes", async () => {
    handler = createNodeHandler(service.gateway, { maxBodyBytes: 5 });
    const url = await inExpress(express.json());
    expect((await postJson(`${url}/rpc/student.echo`, { id: 7 })).status).toBe(413);
  });

  it("runs nothing for a caller that left during slow middleware", async () => {
    const arrived = deferred();
    const handled = deferred();
    const url = await listen((request, response) => {
      arrived.resolve();
      response.on("close", () => handled.resolve(handler(request, response)));
    });
    const socket = callOnSocket(url, "student.wait");
    await arrived.promise;
    socket.destroy();
    await handled.promise;
    await postJson(`${await listen(handler)}/student.echo`);
    expect(service.waits).toEqual([]);
  });

  it("leaves alone a response that a timeout has answered", async () => {
    const handled = deferred();
    const url = await listen((request, response) => {
      handled.resolve(handler(request, response));
      response.writeHead(503).write("Too slow");
      handled.promise.then(() => response.end());
    });
    expect(await (await postJson(`${url}/student.count`, 1)).text()).toBe("Too slow");
    expect(service.onError).not.toHaveBeenCalled();
  });
});

it("reports a thrown Response that cannot be sent, and goes on", async () => {
  const used = new Response("Log in", { status: 401 });
  const url = await listen(createNodeHandler(service.gateway, { context: throwing(used) }));
  expect((await postJson(`${url}/student.echo`)).status).toBe(401);
  await expect(postJson(`${url}/student.echo`)).rejects.toThrow("fetch failed");
  expect(service.onError).toHaveBeenCalledOnce();
});

describe("when other code ends the response of an open stream", () => {
  it.each([
    ["an item", (controller) => controller.enqueue("late")],
    ["the end", (controller) => controller.close()],
    ["a failure", (controller) => controller.error(new Error("Late"))],
  ])("%s is not written after it, and the reader gets UNAVAILABLE", async (_, finish) => {
    let controller;
    let served;
    const errors = [];
    service.bus.handle(
      "student.watch",
      () =>
        new ReadableStream({
          start(own) {
            controller = own;
          },
        }),
    );
    handler = createNodeHandler(service.gateway, { maxStreams: 1 });
    const url = await listen((request, response) => {
      served = response.on("error", (error) => errors.push(error.code));
      handler(request, response);
    });
    const client = clientOf({ url });
    const stream = await client.send("student.watch");
    finish(controller);
    served.end();
    expect(await drain(stream)).toMatchObject({ items: [], error: { code: "UNAVAILABLE" } });
    expect(errors).toEqual([]);
    expect((await drain(await client.send("student.count", 1))).items).toHaveLength(1);
  });
});

it("aborts every pipelined call when their socket closes", async () => {
  const socket = callOnSocket(await listen(handler), ...Array(20).fill("student.wait"));
  await eventually(() => expect(service.waits).toHaveLength(20));
  socket.destroy();
  await eventually(() => expect(service.waits.every(({ signal }) => signal.aborted)).toBe(true));
});

describe("under node:http2", () => {
  let session;
  beforeEach(async () => {
    const server = createServer((...args) => handler(...args)).listen(0, "127.0.0.1");
    await once(server, "listening");
    session = connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => {
      session.destroy();
      server.close();
    });
  });

  const open = (name) =>
    session.request({ ":method": "POST", ":path": `/rpc/${name}`, ...JSON_TYPE });
  async function post(name, body) {
    const stream = open(name).end(body);
    const [headers] = await once(stream, "response");
    return { status: headers[":status"], cookies: headers["set-cookie"], body: await text(stream) };
  }

  it("answers with values, statuses, cookies and streams", async () => {
    expect(await post("student.echo", '"学生"')).toEqual({
      status: 200,
      cookies: ["own=1"],
      body: '{"ok":true,"value":"学生"}',
    });
    expect((await post("student.echo")).body).toBe('{"ok":true}');
    expect((await post("student.taken")).status).toBe(409);
    expect((await post("student.echo", " ".repeat(2 ** 20 + 1))).status).toBe(413);
    expect((await post("student.count", "200")).body.match(/^data: "x/gm)).toHaveLength(200);
  });

  it("sends a fetched Response that context throws, and drops headers that HTTP/2 forbids", async () => {
    const page = await listen((_, response) => response.writeHead(401).end("Log in"));
    handler = createNodeHandler(service.gateway, {
      async context(_, reply) {
        reply.headers.set("proxy-connection", "close");
        throw await fetch(page);
      },
    });
    expect(await post("student.echo")).toMatchObject({ status: 401, body: "Log in" });
  });

  it("aborts only the call that was reset", async () => {
    const [first] = [open("student.wait").end(), open("student.wait").end()];
    await eventually(() => expect(service.waits).toHaveLength(2));
    first.close(constants.NGHTTP2_CANCEL);
    await eventually(() =>
      expect(service.waits.map(({ signal }) => signal.aborted)).toEqual([true, false]),
    );
  });

  it("runs nothing for a body that was reset halfway", async () => {
    const run = vi.fn();
    service.bus.handle("student.run", run);
    given = undefined;
    const stream = open("student.run").on("error", () => {});
    stream.write("12");
    await eventually(() => expect(given.readableDidRead).toBe(true));
    stream.destroy(new Error("Reset"));
    await eventually(() => expect(given.stream.destroyed).toBe(true));
    expect((await post("student.echo")).status).toBe(200);
    expect(run).not.toHaveBeenCalled();
  });
});

it("does not run a body as text because a text parser dropped its byte-order mark", async () => {
  const url = await inExpress(express.text({ type: "*/*" }));
  const headers = { "content-type": "application/json" };
  const response = await fetch(`${url}/rpc/student.echo`, {
    method: "POST",
    headers,
    body: '\ufeff{"id":7}',
  });
  expect(response.status).toBe(500);
  expect(service.onError.mock.calls[0][0].message).toContain("before any body parser");
});
