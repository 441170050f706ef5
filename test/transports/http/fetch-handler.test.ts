import { Readable } from "node:stream";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { getRequestListener } from "@hono/node-server";
import { createHttpHandler } from "busmap/http";
import express from "express";
import { Hono } from "hono";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { abortListeners, never, throwing, tick } from "../../support.js";
import { createService, eventually } from "../call-sites.js";
import { JSON_TYPE, listen, postChunked, postJson, serveFetch } from "./servers.js";

let service;
let handler;

beforeEach(() => {
  service = createService();
  handler = createHttpHandler(service.gateway, { maxBodyBytes: 10_000 });
});

const requestFor = (name, init) =>
  new Request(`http://localhost/${name}`, { method: "POST", headers: JSON_TYPE, ...init });

describe.each([
  ["bare", () => handler],
  ["in a function of the request", () => (request) => handler(request)],
  ["mounted in Hono", () => new Hono().mount("/rpc", handler).fetch],
])("behind express.json(), %s", (_, wrap) => {
  let url;
  beforeEach(async () => {
    const app = express().use(express.json(), getRequestListener(wrap()));
    url = `${await listen(app)}/rpc/student.echo`;
  });

  it.each([
    ["with a length", () => postJson(url, { id: 7 })],
    ["in chunks", () => postChunked(url, '{"id"', ":7}")],
  ])("runs nothing for a body %s, and reports why", async (_, send) => {
    expect((await send()).status).toBe(500);
    expect(service.onError.mock.calls[0][0].message).toContain("before any body parser");
  });

  it("takes an empty body in chunks", async () => {
    expect(await postChunked(url)).toEqual({ status: 200, ok: true });
  });
});

it("reports a body that Fetch middleware has read, and takes one that it has cloned", async () => {
  const reading = (pick) =>
    serveFetch(async (request) => {
      await pick(request).text();
      return handler(request);
    });
  const cloned = await postJson(`${await reading((request) => request.clone())}/student.echo`, 7);
  expect(await cloned.json()).toEqual({ ok: true, value: 7 });
  expect((await postJson(`${await reading((request) => request)}/student.echo`, 7)).status).toBe(
    500,
  );
  expect(service.onError.mock.calls[0][0].message).toContain("already read");
});

describe("a body that is not read from Node's own request", () => {
  const opened = (request) => request.body && request;
  const replaced = (request) =>
    new Request(request.url, { method: "POST", headers: JSON_TYPE, body: "8" });

  it.each([
    ["opened", opened, 7],
    ["replaced", replaced, 8],
  ])("is read whole after middleware has %s it", async (_, change, value) => {
    const url = `${await serveFetch((request, env) => handler(change(request), env))}/student.echo`;
    expect(await (await postJson(url, 7)).json()).toEqual({ ok: true, value });
    expect((await postChunked(url, "", "7")).value).toBe(value);
  });

  it("is held to maxBodyBytes", async () => {
    const url = await serveFetch((request) => handler(opened(request)));
    expect((await postChunked(`${url}/student.echo`, " ".repeat(10_001))).status).toBe(413);
  });

  it("is the Request's own if a Node request under a symbol holds another", async () => {
    const other = Object.assign(Readable.from(["1"]), { headers: { "content-length": "1" } });
    const request = Object.assign(requestFor("student.echo", { body: "22" }), {
      [Symbol()]: other,
    });
    expect(await (await handler(request)).json()).toEqual({ ok: true, value: 22 });
  });
});

it("does not trust the content-length of a Request made by hand", async () => {
  const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(1000)) });
  const headers = { ...JSON_TYPE, "content-length": "5" };
  const response = await handler(requestFor("student.echo", { headers, body, duplex: "half" }));
  expect(response.status).toBe(413);
});

describe("the request's signal", () => {
  it("reaches no call that has been answered, as under Deno.serve", async () => {
    const controller = new AbortController();
    const request = requestFor("student.wait", { signal: controller.signal });
    const answered = handler(request);
    await eventually(() => service.waits[0].resolve());
    await answered;
    expect(abortListeners(request.signal)).toBe(0);
    controller.abort();
    expect(service.waits[0].signal.aborted).toBe(false);
  });

  it("ends a stream that the server is waiting on", async () => {
    const controller = new AbortController();
    service.bus.handle("student.watch", async function* () {
      yield await never();
    });
    const request = requestFor("student.watch", { signal: controller.signal });
    const text = (await handler(request)).text();
    await tick();
    controller.abort();
    expect(await text).toMatch(/^:\n\nevent: error\ndata: {"code":"ABORTED"/);
    expect(abortListeners(request.signal)).toBe(0);
  });

  it("still aborts the call after a garbage collection", async () => {
    setFlagsFromString("--expose-gc");
    const controller = new AbortController();
    let signal;
    service.bus.handle("student.hang", (_, call) => {
      signal = call.signal;
      return never();
    });
    handler(requestFor("student.hang", { signal: controller.signal }));
    await eventually(() => expect(signal).toBeDefined());
    await tick();
    runInNewContext("gc")();
    controller.abort();
    expect(signal.aborted).toBe(true);
  });

  it("spares a late result from being encoded", async () => {
    const controller = new AbortController();
    service.bus.handle("student.late", () => {
      controller.abort();
      return { cannotCross() {} };
    });
    await handler(requestFor("student.late", { signal: controller.signal }));
    await tick();
    expect(service.onError).not.toHaveBeenCalled();
  });

  it("gives 499 at once, though the handler never ends", async () => {
    const controller = new AbortController();
    let reason;
    service.bus.handle("student.hang", (_, { signal }) => {
      controller.abort("gone");
      reason = signal.reason;
      return never();
    });
    const response = await handler(requestFor("student.hang", { signal: controller.signal }));
    expect([response.status, reason]).toEqual([499, "gone"]);
  });
});

describe("at maxStreams", () => {
  async function openAndWait(fakes) {
    vi.useFakeTimers({ toFake: fakes });
    onTestFinished(() => vi.useRealTimers());
    const closed = vi.fn();
    service.bus.handle("student.flood", async function* () {
      try {
        while (true) yield "x".repeat(20_000);
      } finally {
        closed();
      }
    });
    handler = createHttpHandler(service.gateway, { maxStreams: 1 });
    const first = await handler(requestFor("student.flood"));
    onTestFinished(() => first.body.cancel());
    return closed;
  }

  it("a reader that is only slow keeps its place", async () => {
    const closed = await openAndWait(["setInterval", "clearInterval", "performance"]);
    vi.advanceTimersByTime(600_000);
    expect((await handler(requestFor("student.flood"))).status).toBe(503);
    expect(closed).not.toHaveBeenCalled();
  });

  it("a stream keeps its place if its timer was only held up", async () => {
    const closed = await openAndWait(["setInterval", "clearInterval"]);
    const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 60_000);
    onTestFinished(() => clock.mockRestore());
    const second = handler(requestFor("student.flood"));
    vi.advanceTimersByTime(5000);
    expect((await second).status).toBe(503);
    expect(closed).not.toHaveBeenCalled();
  });
});

it("takes no binding named incoming for Node's request", async () => {
  const binding = new Proxy({}, { get: () => () => {} });
  expect((await handler(requestFor("student.echo"), { incoming: binding })).status).toBe(200);
});

describe("context", () => {
  it("gets what the server passed after the request as reply.args", async () => {
    const context = vi.fn((_, _reply) => {});
    handler = createHttpHandler(service.gateway, { context });
    const [env, ctx] = [{ REGION: "eu" }, { waitUntil() {} }];
    await handler(requestFor("student.echo"));
    await new Hono().mount("/", handler).fetch(requestFor("student.echo"), env, ctx);
    expect(context.mock.calls.map(([, reply]) => reply.args)).toEqual([[], [env, ctx]]);
  });

  it("keeps the default of its second parameter", async () => {
    const context = (_, user = "guest") => ({ user });
    const response = await createHttpHandler(service.gateway, { context })(
      requestFor("student.context"),
    );
    expect((await response.json()).value).toEqual({ user: "guest" });
  });

  it("may throw a Response, which is the answer itself", async () => {
    const refusal = Response.redirect("https://school.example/login", 303);
    handler = createHttpHandler(service.gateway, { context: throwing(refusal) });
    expect(await handler(requestFor("student.echo"))).toBe(refusal);
  });
});
