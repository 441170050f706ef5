import { once } from "node:events";
import { request as nodeRequest } from "node:http";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { BusError } from "busmap";
import fc from "fast-check";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { deferred, SEED, throwing, thrownBy, tick } from "../../support.js";
import { createService, eventually } from "../call-sites.js";
import {
  callOnSocket,
  clientOf,
  FIRST_CLIENT,
  HANDLERS,
  JSON_TYPE,
  listen,
  postChunked,
  postJson,
  RICH_TYPE,
} from "./servers.js";

const PLAIN = JSON_TYPE["content-type"];
const RICH = RICH_TYPE["content-type"];
const BODY = '{"name":"Zoë 学生"}';

let service;
let origin;

async function post(body, headers = JSON_TYPE, path = "student.echo") {
  const response = await fetch(`${origin}/any/base/${path}`, { method: "POST", headers, body });
  expect(response.headers.get("content-type")).toBe("application/json");
  return { status: response.status, ...(await response.json()) };
}

const refusal = (status, code, says) => ({
  status,
  ok: false,
  error: { code, message: expect.stringContaining(says) },
});

describe.each(HANDLERS)("%s", (owner, createListener) => {
  async function serve(options) {
    origin = await listen(createListener(service.gateway, { maxBodyBytes: 10_000, ...options }));
  }

  beforeEach(() => {
    service = createService();
    return serve();
  });

  describe("bodies as people send them", () => {
    it.each([
      ["plain", BODY, JSON_TYPE],
      ["with a BOM", `\ufeff${BODY}`, JSON_TYPE],
      ["with CRLF", '\r\n{\r\n\t"name": "Zoë 学生"\r\n}\r\n', JSON_TYPE],
      ["with escapes", '{"name":"Zo\\u00eb \\u5b66\\u751f"}', JSON_TYPE],
      ["with a charset", BODY, { "Content-Type": 'Application/JSON ; Charset="UTF-8"' }],
    ])("%s", async (_, body, headers) => {
      expect(await post(body, headers)).toEqual({
        status: 200,
        ok: true,
        value: { name: "Zoë 学生" },
      });
    });

    it.each(["", "\ufeff \r\n"])("%j is no payload", async (body) => {
      expect(await post(body)).toEqual({ status: 200, ok: true });
    });

    it("in chunks that split a character", async () => {
      const bytes = Buffer.from(BODY);
      const { value } = await postChunked(
        `${origin}/student.echo`,
        ...[...bytes].map((byte) => Buffer.of(byte)),
      );
      expect(value).toEqual({ name: "Zoë 学生" });
      expect(await postChunked(`${origin}/student.echo`)).toEqual({ status: 200, ok: true });
    });

    it.each(["student.echo/", "student.echo//?x=a.b/c", "student%2Eecho"])(
      "at %s",
      async (path) => {
        expect((await post("1", JSON_TYPE, path)).value).toBe(1);
      },
    );
  });

  describe("refusals name the cause", () => {
    it.each([
      [400, "not valid JSON", "{name:", JSON_TYPE],
      [400, "UTF-16", Buffer.from(`\ufeff${BODY}`, "utf16le"), JSON_TYPE],
      [400, "UTF-16", Buffer.from(BODY, "utf16le").swap16(), JSON_TYPE],
      [400, "not valid UTF-8", Buffer.from('"Zoë"', "latin1"), JSON_TYPE],
      [400, "compressed", gzipSync(BODY), JSON_TYPE],
      [400, "too large for JavaScript", "[1e999]", JSON_TYPE],
      [400, "__proto__", '{"a":{"\\u005f_proto__":{"polluted":1}}}', JSON_TYPE],
      [400, "__proto__", '[{"__proto__":1},{"polluted":2},1]', RICH_TYPE],
      [415, "iso-8859-1", BODY, { "content-type": "application/json; charset=iso-8859-1" }],
      [415, "gzip", gzipSync(BODY), { ...JSON_TYPE, "content-encoding": "gzip" }],
      [415, "x-www-form-urlencoded", new URLSearchParams({ name: "Ada" }), {}],
      [415, "multipart/form-data", new FormData(), {}],
      [415, "text/plain", BODY, {}],
      [415, "no content-type", Buffer.from(BODY), {}],
    ])("%d for %s", async (status, says, body, headers) => {
      expect(await post(body, headers)).toEqual(refusal(status, "BAD_REQUEST", says));
      expect({}.polluted).toBeUndefined();
    });

    it("for broken percent-encoding", async () => {
      expect(await post("", JSON_TYPE, "student.%E0")).toEqual(
        refusal(400, "BAD_REQUEST", "percent-encoded"),
      );
    });

    it("for no name", async () => {
      const response = await postJson(`${origin}/`);
      expect(await response.json()).toMatchObject({
        error: { message: expect.stringMatching(/^"" has no handler/) },
      });
    });

    it("for another method", async () => {
      const response = await fetch(`${origin}/student.echo`);
      expect([response.status, response.headers.get("allow")]).toEqual([405, "POST"]);
    });

    it.each([
      [{ maxBodyBytes: 0 }, "maxBodyBytes"],
      [{ maxBodyBytes: "1mb" }, "maxBodyBytes"],
      [{ context: {} }, "context"],
      [{ maxStreams: -1 }, "maxStreams"],
      [{ shutdown: new AbortController() }, "AbortSignal"],
      [{ types: { Date: {} } }, "built in"],
      [{ status: 409 }, "an object"],
      [{ status: new Map() }, "an object"],
      [{ status: { TAKEN: 399 } }, "400 to 599, not 399"],
      [{ status: { TAKEN: 600 } }, "400 to 599, not 600"],
      [{ status: { TAKEN: 409.5 } }, "400 to 599"],
      [{ status: { TAKEN: "409" } }, 'not "409"'],
      [{ status: { TIMEOUT: 408 } }, "a built-in code"],
    ])("for the option %j", (options, says) => {
      expect(thrownBy(() => createListener(service.gateway, options))).toMatchObject({
        code: "INVALID_ARGUMENT",
        command: owner,
        message: expect.stringContaining(says),
      });
    });
  });

  describe("status", () => {
    it.each(
      Object.entries({
        INVALID_PAYLOAD: 400,
        NO_HANDLER: 404,
        TOO_LARGE: 413,
        TAKEN: 422,
        constructor: 422,
        HANDLER_FAILED: 500,
        INVALID_RESULT: 500,
        UNAVAILABLE: 503,
        TIMEOUT: 504,
      }),
    )("of %s is %d", async (code, status) => {
      service.bus.handle("student.fail", throwing(new BusError(code, "student.fail", "")));
      expect(await post("", JSON_TYPE, "student.fail")).toMatchObject({ status, error: { code } });
    });

    it("of a context function that throws is 500, and says no more", async () => {
      await serve({ context: throwing("secret") });
      expect(await post("")).toEqual(refusal(500, "HANDLER_FAILED", "server's log"));
      expect(service.onError).toHaveBeenCalledWith("secret", { name: "student.echo" });
    });
  });

  describe("limits", () => {
    it("take a body of exactly the size, and no byte more", async () => {
      expect((await post(`"${"x".repeat(9998)}"`)).status).toBe(200);
      expect(await post(`"${"x".repeat(9999)}"`)).toEqual(refusal(413, "TOO_LARGE", "10000 bytes"));
    });

    it.each([{}, { "content-length": 10 ** 9 }])(
      "answer while the body still streams in, with headers %j",
      async (headers) => {
        const request = nodeRequest(`${origin}/student.echo`, {
          method: "POST",
          headers: { ...JSON_TYPE, ...headers },
        });
        request.on("error", () => {}).write(" ".repeat(10_001));
        const [response] = await once(request, "response");
        expect(response.statusCode).toBe(413);
        request.destroy();
      },
    );

    it.each([
      ["plain", JSON_TYPE, (depth) => "[".repeat(depth) + "]".repeat(depth)],
      [
        "rich",
        RICH_TYPE,
        (depth) =>
          JSON.stringify(Array.from({ length: depth }, (_, n) => (n + 1 < depth ? [n + 1] : []))),
      ],
    ])("hold %s nesting to 128", async (_, headers, nested) => {
      expect((await post(nested(128), headers)).status).toBe(200);
      expect(await post(nested(129), headers)).toEqual(refusal(413, "TOO_LARGE", "128"));
      expect(await post(nested(1200), headers)).toEqual(refusal(413, "TOO_LARGE", "128"));
    });
  });

  describe("a declared error", () => {
    beforeEach(() => serve({ status: { TAKEN: 409, CLOSED: undefined } }));

    it("has the status that it was given, and the rest keep 422", async () => {
      service.bus.handle("student.fail", (code, call) => Promise.reject(call.fail(code)));
      expect((await post('"TAKEN"', JSON_TYPE, "student.fail")).status).toBe(409);
      expect((await post('"CLOSED"', JSON_TYPE, "student.fail")).status).toBe(422);
      expect((await post('"toString"', JSON_TYPE, "student.fail")).status).toBe(422);
    });

    it.each([{ id: 1 }, { id: 1n }, undefined])(
      "is itself at httpTransport, with data %#",
      async (data) => {
        const { error } = await clientOf({ url: origin }).trySend("student.taken", data);
        expect([error.code, error.data]).toEqual(["TAKEN", data]);
      },
    );

    it.each([401, 407, 408, 421, 425, 429, 503])(
      "with the status %d runs once, and is itself at httpTransport",
      async (status) => {
        const run = vi.fn((_, call) => Promise.reject(call.fail("NO", 7)));
        service.bus.handle("student.refuse", run);
        await serve({ status: { NO: status } });
        const { error } = await clientOf({ url: origin }).trySend("student.refuse");
        expect([error.code, error.data, run.mock.calls.length]).toEqual(["NO", 7, 1]);
        expect((await postChunked(`${origin}/student.refuse`)).status).toBe(status);
      },
    );

    it("has 422 for the client of 0.1.0", async () => {
      expect((await postJson(`${origin}/student.taken`, 1, FIRST_CLIENT)).status).toBe(422);
    });

    it.each([
      [0, "0"],
      [1, "1"],
      [60_001, "61"],
      [1e24, "1000000000000000000000"],
      [-1, null],
      ["5\r\nx: y", null],
    ])("with retryAfter %j has Retry-After %j", async (retryAfter, header) => {
      const response = await postJson(`${origin}/student.taken`, { retryAfter });
      expect(response.headers.get("retry-after")).toBe(header);
      expect((await response.json()).error.data).toEqual({ retryAfter });
    });
  });

  describe("reply headers", () => {
    const COOKIES = ["a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT", "b=2"];
    function context(_, reply) {
      for (const cookie of COOKIES) reply.headers.append("set-cookie", cookie);
      return { replyHeaders: reply.headers };
    }
    async function setting(headers) {
      service.bus.handle("student.set", (_, call) => {
        for (const entry of Object.entries(headers)) call.context.replyHeaders.set(...entry);
        return "学生";
      });
      await serve({ context });
      return postJson(`${origin}/student.set`);
    }

    it.each([
      ["echo", 200],
      ["stream", 200],
      ["taken", 422],
      ["broken", 500],
      ["missing", 404],
      ["add", 400],
    ])("go with student.%s, and with no other call", async (command, status) => {
      service.bus.handle("student.broken", throwing(new Error("Broken")));
      service.bus.handle("student.stream", async function* () {});
      await serve({ context });
      for (const _ of [1, 2]) {
        const response = await postJson(`${origin}/student.${command}`);
        expect([response.status, response.headers.getSetCookie()]).toEqual([status, COOKIES]);
      }
    });

    it("cannot change how the body is read", async () => {
      const response = await setting({
        "Content-Type": "text/html",
        "content-length": "1",
        "content-encoding": "gzip",
        "transfer-encoding": "gzip",
        trailer: "x",
        "x-id": "7",
      });
      expect(response.headers.get("content-type")).toBe("application/json");
      expect(response.headers.get("x-id")).toBe("7");
      expect(await response.json()).toEqual({ ok: true, value: "学生" });
    });

    it("lose only one that no server could send, which is reported", async () => {
      const response = await setting({ "x-name": "a\u0001b" });
      expect([response.status, response.headers.getSetCookie()]).toEqual([200, COOKIES]);
      expect(service.onError.mock.calls[0][0].message).toContain('"x-name"');
    });

    it("join those of a Response that context throws", async () => {
      await serve({
        context(request, reply) {
          context(request, reply);
          throw new Response("Log in 学生", { status: 401, headers: { "set-cookie": "c=3" } });
        },
      });
      const response = await postJson(`${origin}/student.echo`);
      expect([response.status, await response.text()]).toEqual([401, "Log in 学生"]);
      expect(response.headers.getSetCookie()).toEqual(["c=3", ...COOKIES]);
    });
  });

  describe("a Response that context throws", () => {
    const PAGE = "Log in 学生";

    async function refuseWith(getResponse) {
      await serve({ context: async () => Promise.reject(await getResponse()) });
      const request = nodeRequest(`${origin}/student.echo`, { method: "POST", headers: JSON_TYPE });
      const [response] = await once(request.end(), "response");
      const { statusCode, headers } = response;
      return { statusCode, headers, body: Buffer.concat(await response.toArray()) };
    }

    async function fetchPage(encoding, body) {
      const headers = { "content-encoding": encoding, "content-length": body.length, "x-id": "7" };
      return fetch(await listen((_, response) => response.writeHead(401, headers).end(body)));
    }

    it.each([
      ["gzip", gzipSync],
      ["br", brotliCompressSync],
      ["deflate", deflateSync],
      ["deflate, gzip", (text) => gzipSync(deflateSync(text))],
    ])("has its status and text if fetch has unpacked it from %s", async (encoding, pack) => {
      const { statusCode, headers, body } = await refuseWith(() => fetchPage(encoding, pack(PAGE)));
      expect([statusCode, headers["x-id"], `${body}`]).toEqual([401, "7", PAGE]);
      expect(headers["content-encoding"]).toBeUndefined();
    });

    it("has its text if it is a copy of a fetched one", async () => {
      const fetched = await fetchPage("gzip", gzipSync(PAGE));
      const { headers, body } = await refuseWith(() => new Response(fetched.body, fetched));
      expect([headers["content-encoding"], `${body}`]).toEqual([undefined, PAGE]);
    });

    it.each([
      ["gzip", gzipSync(PAGE)],
      ["br", brotliCompressSync(PAGE)],
    ])("keeps the encoding %s of a body that really has it", async (encoding, packed) => {
      const init = { status: 401, headers: { "content-encoding": encoding } };
      const { headers, body } = await refuseWith(() => new Response(packed, init));
      expect([headers["content-encoding"], body]).toEqual([encoding, packed]);
    });

    it("keeps an encoding that fetch does not know", async () => {
      const { headers } = await refuseWith(() => fetchPage("compress", Buffer.of(0x1f, 0x9d)));
      expect(headers["content-encoding"]).toBe("compress");
    });

    it("is closed if the caller has gone", async () => {
      const [arrived, left, cancel] = [deferred(), deferred(), deferred()];
      const listener = createListener(service.gateway, {
        async context() {
          arrived.resolve();
          await left.promise;
          throw new Response(new ReadableStream({ cancel: cancel.resolve }), { status: 401 });
        },
      });
      const url = await listen((request, response) =>
        listener(
          request,
          response.on("close", () => setImmediate(left.resolve)),
        ),
      );
      const socket = callOnSocket(url, "student.echo");
      await arrived.promise;
      socket.destroy();
      await cancel.promise;
      expect(service.onError).not.toHaveBeenCalled();
    });
  });

  it.each([
    [`${RICH};q=0`, PLAIN],
    [`${RICH}; q=0.5, ${PLAIN}`, PLAIN],
    ["*/*", PLAIN],
    [`${RICH};q=0.1`, RICH],
  ])("answers Accept: %s with %s", async (accept, type) => {
    service.bus.handle("student.date", () => new Date(0));
    const response = await postJson(`${origin}/student.date`, undefined, { accept });
    expect(response.headers.get("content-type")).toBe(type);
  });

  it("tells the client of 0.1.0 that a custom type cannot be sent", async () => {
    service.bus.handle("student.site", () => new URL("https://school.example/"));
    const URLs = {
      is: (value) => value instanceof URL,
      encode: String,
      decode: (text) => new URL(text),
    };
    await serve({ types: { URL: URLs } });
    expect((await post("", JSON_TYPE, "student.site")).value).toBe("https://school.example/");
    const response = await postJson(`${origin}/student.site`, undefined, FIRST_CLIENT);
    expect((await response.json()).error.code).toBe("INVALID_RESULT");
  });

  describe("a caller that goes away", () => {
    it("aborts the call, which is not reported", async () => {
      const socket = callOnSocket(origin, "student.wait");
      await eventually(() => expect(service.waits).toHaveLength(1));
      socket.destroy();
      await eventually(() => expect(service.waits[0].signal.aborted).toBe(true));
      expect((await post("1")).value).toBe(1);
      expect(service.onError).not.toHaveBeenCalled();
    });

    it("does not abort a call that has been answered", async () => {
      const socket = callOnSocket(origin, "student.wait");
      await eventually(() => service.waits[0].resolve());
      await once(socket, "data");
      await once(socket.end(), "close");
      expect(service.waits[0].signal.aborted).toBe(false);
    });

    it.each([{}, { "content-length": 3 }])(
      "in mid-body runs nothing, with headers %j",
      async (headers) => {
        const run = vi.fn();
        service.bus.handle("student.run", run);
        const arrived = deferred();
        const handled = deferred();
        const listener = createListener(service.gateway, { context: () => arrived.resolve() });
        const url = await listen((...args) => handled.resolve(listener(...args)));
        const request = nodeRequest(`${url}/student.run`, {
          method: "POST",
          headers: { ...JSON_TYPE, ...headers },
        });
        request.on("error", () => {}).write("12");
        await arrived.promise;
        request.destroy();
        await handled.promise;
        await tick();
        expect(run).not.toHaveBeenCalled();
        expect(service.onError).not.toHaveBeenCalled();
      },
    );
  });

  it("answers arbitrary bytes with 200 or a 4xx", async () => {
    const bytes = fc.oneof(
      fc.uint8Array(),
      fc.json().map(Buffer.from),
      fc.string({ unit: "binary" }).map(Buffer.from),
    );
    const types = fc.constantFrom(JSON_TYPE, RICH_TYPE);
    const property = fc.asyncProperty(bytes, types, async (body, headers) => {
      const { status, ok } = await post(body, headers);
      expect(ok ? [200] : [400, 413]).toContain(status);
    });
    await fc.assert(property, { seed: SEED, numRuns: 150 });
    expect(service.onError).not.toHaveBeenCalled();
  });
});
