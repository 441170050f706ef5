import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import compression from "compression";
import express from "express";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { deferred, drain, never, rejectionOf } from "../../support.js";
import { createService, eventually } from "../call-sites.js";
import { callOnSocket, clientOf, FIRST_CLIENT, HANDLERS, listen, postJson } from "./servers.js";

const EVENTS = { "content-type": "text/event-stream; charset=utf-8" };

let service;

beforeEach(() => {
  service = createService();
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
});
afterEach(() => vi.useRealTimers());

/** Unlike `vi.waitFor`, it does not move the fake clock. */
async function until(holds) {
  while (!holds()) await sleep(5);
}

/** Handles student.watch with a stream whose items come from `next`, and records what happens to it. */
function watch(next = never) {
  const state = { pulled: 0, closed: false };
  const stream = {
    next: async () => ({ value: await next(state.pulled++) }),
    async return() {
      state.closed = true;
    },
    [Symbol.asyncIterator]: () => stream,
  };
  service.bus.handle("student.watch", async (_, call) => {
    state.signal = call.signal;
    await state.opening;
    return stream;
  });
  return state;
}

async function expectReleased(state) {
  await eventually(() => expect(state.closed).toBe(true));
  expect([state.signal.aborted, vi.getTimerCount()]).toEqual([true, 0]);
  expect(service.onError).not.toHaveBeenCalled();
}

async function readAll(stream) {
  const { items, error } = await drain(stream);
  return { items, code: error && (error.code ?? "no code"), data: error?.data };
}

describe.each(HANDLERS)("%s", (_, createListener) => {
  const serve = (options) => listen(createListener(service.gateway, options));

  it("gives a plain caller unnamed events of JSON, and then the end", async () => {
    service.bus.handle("student.list", async function* () {
      yield* ["a\n\nevent: end\r\n", { at: new Date(0), big: 1n }, undefined];
    });
    const response = await postJson(`${await serve()}/student.list`);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": "text/event-stream",
      "cache-control": "no-cache, no-transform",
      "x-accel-buffering": "no",
    });
    expect((await response.text()).split("\n\n")).toEqual([
      ":",
      'data: "a\\n\\nevent: end\\r\\n"',
      'data: {"at":"1970-01-01T00:00:00.000Z","big":"1"}',
      "data: null",
      "event: end\ndata: null",
      "",
    ]);
    expect(vi.getTimerCount()).toBe(0);
  });

  it.each([
    ["no-store", "no-store, no-transform"],
    ["private, no-transform", "private, no-transform"],
  ])("with cache-control: %s, gets items through Express's compression()", async (own, sent) => {
    watch((count) => (count ? never() : "first"));
    const context = (_, reply) => reply.headers.set("cache-control", own);
    const listener = createListener(service.gateway, { context });
    const url = await listen(
      express().use(compression(), (request, response) => listener(request, response)),
    );
    const { headers, body } = await postJson(`${url}/student.watch`);
    expect([headers.get("cache-control"), headers.get("content-encoding")]).toEqual([sent, null]);
    let text = "";
    for await (const chunk of body) {
      text += Buffer.from(chunk);
      if (text.includes("first")) break;
    }
    expect(text).toBe(':\n\ndata: "first"\n\n');
  });

  it("ends a failed stream with the reply's error, rich for a caller that reads it", async () => {
    service.bus.handle("student.list", async function* (_, call) {
      yield 1;
      throw call.fail("TAKEN", { id: 1n });
    });
    const url = await serve();
    const text = await (await postJson(`${url}/student.list`)).text();
    expect(JSON.parse(text.match(/data: 1\n\nevent: error\ndata: (.*)\n\n$/)[1])).toEqual({
      code: "TAKEN",
      message: expect.any(String),
      data: { id: "1" },
    });
    const read = await readAll(await clientOf({ url }).send("student.list"));
    expect(read).toEqual({ items: [1], code: "TAKEN", data: { id: 1n } });
  });

  it.each([FIRST_CLIENT.accept, "application/json", "text/event-stream;q=0, */*"])(
    "refuses Accept: %s, and closes the producer",
    async (accept) => {
      const state = watch();
      const response = await postJson(`${await serve()}/student.watch`, undefined, { accept });
      expect([response.status, (await response.json()).error.code]).toEqual([400, "BAD_REQUEST"]);
      await expectReleased(state);
    },
  );

  it("sends heartbeats for a producer that never yields, until the socket is cut", async () => {
    const state = watch();
    let text = "";
    const socket = callOnSocket(await serve(), "student.watch").on("data", (data) => {
      text += data;
    });
    for (const beats of [1, 2, 3]) {
      await until(() => text.split(":\n\n").length - 1 === beats);
      vi.advanceTimersByTime(5000);
    }
    socket.resetAndDestroy();
    await expectReleased(state);
  });

  it("stops pulling for a reader that never reads, and goes on when it does", async () => {
    const state = watch(() => "x".repeat(100_000));
    const listener = createListener(service.gateway);
    let served;
    // A corked socket is full for certain, whatever the size of the system's buffers.
    const url = await listen((request, response) => {
      served = response;
      request.socket.cork();
      listener(request, response);
    });
    const socket = callOnSocket(url, "student.watch").resume();
    await until(() => served?.writableNeedDrain);
    await postJson(`${await serve()}/student.echo`);
    expect(state.pulled).toBeLessThan(5);
    served.socket.uncork();
    await until(() => state.pulled > 20);
    socket.destroy();
    await expectReleased(state);
  });

  it("closes a stream that is returned after its caller has gone", async () => {
    const opening = deferred();
    const state = Object.assign(watch(), { opening: opening.promise });
    const socket = callOnSocket(await serve(), "student.watch");
    await until(() => state.signal);
    socket.destroy();
    await once(state.signal, "abort");
    opening.resolve();
    await expectReleased(state);
    expect(state.pulled).toBe(0);
  });

  it("at shutdown ends its streams and refuses more, but still answers calls", async () => {
    const state = watch();
    const shutdown = new AbortController();
    const client = clientOf({ url: await serve({ shutdown: shutdown.signal }) });
    const stream = await client.send("student.watch");
    shutdown.abort();
    expect(await readAll(stream)).toEqual({ items: [], code: "UNAVAILABLE" });
    await expectReleased(state);
    expect((await client.trySend("student.watch")).error.code).toBe("UNAVAILABLE");
    expect(await client.send("student.echo", 1)).toBe(1);
  });
});

describe("httpTransport", () => {
  async function open(answer, options) {
    const closed = deferred();
    const url = await listen((_, response) =>
      answer(response.on("close", closed.resolve).writeHead(200, EVENTS)),
    );
    return { stream: await clientOf({ url, ...options }).send("a.b"), closed: closed.promise };
  }

  it("reads events however they are spelt and split, and skips unknown ones", async () => {
    const text =
      '\ufeffdata:"学生"\r\n\r\n: note\nretry: 5\nid: 1\nevent: later\ndata: x\n\ndata: [1,\ndata: 2]\n\nevent: end\ndata\n\n';
    const body = ReadableStream.from([...Buffer.from(text)].map((byte) => Uint8Array.of(byte)));
    const send = async () => new Response(body, { headers: EVENTS });
    const stream = await clientOf({ url: "http://localhost", fetch: send }).send("a.b");
    expect(await readAll(stream)).toEqual({ items: ["学生", [1, 2]] });
  });

  it.each([
    ["an end with no last event", (response) => response.end("data: 1\n\n")],
    ["an end in mid-event", (response) => response.end("data: 1\n\ndata: 2")],
    [
      "an error that is not a gateway's",
      (response) => response.end("data: 1\n\nevent: error\ndata: 7\n\n"),
    ],
  ])("gives UNAVAILABLE for %s", async (_, answer) => {
    const { stream } = await open(answer);
    expect(await readAll(stream)).toEqual({ items: [1], code: "UNAVAILABLE" });
    expect(vi.getTimerCount()).toBe(0);
  });

  it("gives UNAVAILABLE for a socket that is cut", async () => {
    let served;
    const { stream } = await open((response) => {
      served = response;
      response.write("data: 1\n\n");
    });
    expect((await stream.next()).value).toBe(1);
    served.socket.resetAndDestroy();
    expect(await readAll(stream)).toEqual({ items: [], code: "UNAVAILABLE" });
  });

  it.each([
    ["BAD_REQUEST", 'data: {"__proto__":1}\n\n'],
    ["BAD_REQUEST", "data: {\n\n"],
    ["TOO_LARGE", `data: "${"学".repeat(33)}"\n\n`],
    ["TOO_LARGE", `data: "${"x".repeat(1000)}`],
    ["TOO_LARGE", "data\n".repeat(1000)],
  ])("gives %s for the item %#, and hangs up", async (code, event) => {
    const full = "x".repeat(98);
    const write = (response) => response.write(`data: "${full}"\n\n${event}`);
    const { stream, closed } = await open(write, { maxReplyBytes: 100 });
    expect(await readAll(stream)).toEqual({ items: [full], code });
    await closed;
  });

  it("gives up on a silent server within 30 s, but not on one with a heartbeat, nor for a slow loop", async () => {
    let server;
    const cancel = vi.fn();
    const start = (controller) => {
      server = controller;
    };
    const send = async () =>
      new Response(new ReadableStream({ start, cancel }), { headers: EVENTS });
    const stream = await clientOf({ url: "http://localhost", fetch: send }).send("a.b");
    vi.advanceTimersByTime(600_000);
    const waiting = rejectionOf(stream.next());
    for (let beat = 0; beat < 20; beat++) {
      server.enqueue(Buffer.from(":\n\n"));
      await vi.advanceTimersByTimeAsync(5000);
    }
    expect(cancel).not.toHaveBeenCalled();
    vi.advanceTimersByTime(25_000);
    expect(await waiting).toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("silent"),
    });
    expect([cancel.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  });

  it("hangs up on a server that stays open after its last event", async () => {
    const { stream, closed } = await open((response) =>
      response.write("event: end\ndata: null\n\n"),
    );
    expect(await readAll(stream)).toEqual({ items: [] });
    await closed;
  });
});
