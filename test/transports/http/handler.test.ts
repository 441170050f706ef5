import { once } from "node:events";
import { request as nodeRequest } from "node:http";
import { gzipSync } from "node:zlib";
import { getRequestListener } from "@hono/node-server";
import { BusError } from "busmap";
import { createHttpHandler } from "busmap/http";
import express from "express";
import fc from "fast-check";
import { beforeEach, describe, expect, it } from "vitest";
import { SEED, throwing, thrownBy } from "../../support.js";
import { createService } from "../call-sites.js";
import { listen, serveFetch } from "./servers.js";

const JSON_TYPE = { "content-type": "application/json" };
const RICH_TYPE = { "content-type": "application/vnd.busmap.v1+json" };
const BODY = '{"name":"Zoë 学生"}';

let service;
let origin;

beforeEach(async () => {
  service = createService();
  origin = await serveFetch(createHttpHandler(service.gateway, { maxBodyBytes: 10_000 }));
});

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

  it.each(["student.echo/", "student.echo?x=a.b", "student%2Eecho"])("at %s", async (path) => {
    expect((await post("1", JSON_TYPE, path)).value).toBe(1);
  });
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

  it("for another method", async () => {
    const response = await fetch(`${origin}/student.echo`);
    expect([response.status, response.headers.get("allow")]).toEqual([405, "POST"]);
  });

  it("for a body parser that got there first", async () => {
    origin = await listen(
      express().use(express.json(), getRequestListener(createHttpHandler(service.gateway))),
    );
    expect(await post(BODY)).toEqual(refusal(500, "HANDLER_FAILED", "server's log"));
    expect(service.onError.mock.calls[0][0].message).toContain("before any body parser");
  });

  it.each([{ maxBodyBytes: 0 }, { maxBodyBytes: "1mb" }, { context: {} }])(
    "for the option %j",
    (options) => {
      expect(thrownBy(() => createHttpHandler(service.gateway, options)).code).toBe(
        "INVALID_ARGUMENT",
      );
    },
  );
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
    origin = await serveFetch(createHttpHandler(service.gateway, { context: throwing("secret") }));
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

it("answers arbitrary bytes with 200 or a 4xx", async () => {
  const handler = createHttpHandler(service.gateway);
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.json().map(Buffer.from),
    fc.string({ unit: "binary" }).map(Buffer.from),
  );
  const property = fc.asyncProperty(
    bytes,
    fc.constantFrom(JSON_TYPE, RICH_TYPE),
    async (body, headers) => {
      const response = await handler(
        new Request("http://localhost/student.echo", { method: "POST", headers, body }),
      );
      expect([200, 400, 413]).toContain(response.status);
      expect((await response.json()).ok).toBe(response.ok);
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 1000 });
  expect(service.onError).not.toHaveBeenCalled();
});
