import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { BusError } from "busmap";
import { routesOf } from "busmap/contract";
import { unchecked } from "busmap/gateway";
import { describe, expect, it } from "vitest";
import { eventsIn } from "../contract/support.js";
import { drain, rejectionOf, throwing } from "../support.js";
import { clientOf, HANDLERS, JSON_TYPE, listen, RICH_TYPE } from "../transports/http/servers.js";
import { AT, contract, createBlog, errors, routes, status } from "./blog.js";
import { callerOf } from "./support.js";

const failure = (status, code, cause) => ({
  status,
  body: { code, message: expect.stringContaining(cause) },
});
const bytes = (text, encoding) => new Uint8Array(Buffer.from(text, encoding));

describe.each(HANDLERS)("%s", (_, createListener) => {
  async function serve(options, gatewayOptions) {
    const blog = createBlog(gatewayOptions);
    const origin = await listen(createListener(blog.gateway, { routes, status, ...options }));
    return { ...blog, origin, call: callerOf(origin) };
  }

  describe("a success", () => {
    it("is the bare result in plain JSON, whatever the caller accepts", async () => {
      const { call } = await serve();
      for (const accept of ["*/*", RICH_TYPE["content-type"]]) {
        const reply = await call("GET /api/articles/007", undefined, { accept });
        expect(reply.body).toEqual({ slug: "007", title: "Café", tags: [], at: AT });
        expect(reply).toMatchObject({ status: 200, headers: JSON_TYPE });
        expect(reply.headers["x-content-type-options"]).toBe("nosniff");
      }
    });

    it("has the command's status, or 204 and no body if it has no result", async () => {
      const { call, calls } = await serve();
      expect((await call("POST /api/articles", { title: "A" })).status).toBe(201);
      const deleted = await call("DELETE /api/articles/a");
      expect(deleted).toMatchObject({ status: 204, body: undefined });
      expect(Object.keys(deleted.headers).filter((name) => /^content/.test(name))).toEqual([]);
      expect(calls.at(-1)).toEqual(["article.delete", { slug: "a" }]);
      expect(await call("POST /api/index")).toMatchObject({ status: 202, body: undefined });
    });

    it.each(["a", "missing", "a/b"])("to HEAD has the headers of GET, for %s", async (path) => {
      const { call } = await serve();
      const summary = ({ status, headers }) => [
        status,
        headers["content-type"],
        headers["content-length"],
      ];
      const head = await call(`HEAD /api/articles/${path}`);
      expect(summary(head)).toEqual(summary(await call(`GET /api/articles/${path}`)));
    });
  });

  describe("the payload", () => {
    it("is the query, then the body, then the path", async () => {
      const { call } = await serve();
      const line = "PATCH /api/articles/path?slug=query&title=query&rank=1";
      const { body } = await call(line, { slug: "body", title: "body" });
      expect(body).toEqual({ slug: "path", title: "body", rank: 1 });
    });

    it("is {} with no input, and has its text converted", async () => {
      const { call } = await serve();
      expect((await call("GET /api/articles")).body).toEqual({ limit: 20 });
      const { body } = await call("GET /api/articles?limit=5&author=007&draft=false&id=1&id=2");
      expect(body).toEqual({ limit: 5, author: "007", draft: false, id: [1, 2] });
    });

    it("is decoded once, after the path is split", async () => {
      const { call } = await serve();
      expect((await call("GET /api/articles/a%2Fb+c%2520%C3%A9")).body.slug).toBe("a/b+c%20é");
      expect((await call("GET /api/articles?author=a+b%2B%2520=?")).body.author).toBe("a b+%20=?");
    });

    it("is the body alone if it is not an object", async () => {
      const { call } = await serve();
      expect((await call("PUT /api/tags?0=x&%", ["a"])).body).toEqual(["a"]);
    });

    it("is undefined for a command that has none, whatever is sent", async () => {
      const { call, calls } = await serve();
      expect((await call("POST /api/index?a=%&__proto__=1", "{broken")).status).toBe(202);
      expect(calls).toEqual([["index.rebuild", undefined]]);
    });

    it("may start with a byte-order mark", async () => {
      const { call } = await serve();
      expect((await call("POST /api/articles", bytes('\ufeff{"title":"é"}'))).body.title).toBe("é");
    });
  });

  describe("a failure", () => {
    it("is the bare error, at the status that a call has", async () => {
      const { call, reported } = await serve();
      const missing = await call("GET /api/articles/missing");
      expect([missing.status, missing.body]).toEqual([
        404,
        { code: "NOT_FOUND", message: expect.any(String), data: { slug: "missing" } },
      ]);
      const crash = await call("GET /api/articles/crash");
      expect(crash).toMatchObject(failure(500, "HANDLER_FAILED", "See the server's log"));
      expect(JSON.stringify(crash)).not.toContain("swordfish");
      expect(await call("GET /api/articles/unsendable")).toMatchObject(
        failure(500, "INVALID_RESULT", 'at "run"'),
      );
      expect(reported).toHaveLength(2);
    });

    const deep = `{"title":${"[".repeat(200)}${"]".repeat(200)}}`;
    const form = { "content-type": "application/x-www-form-urlencoded" };
    it.each([
      ["GET /api/articles/%E0%A4%A", [], 400, "BAD_REQUEST", "path that is not valid percent"],
      ["GET /api/articles?author=%FF", [], 400, "BAD_REQUEST", '"author", which is not valid'],
      ["GET /api/articles?%=1", [], 400, "BAD_REQUEST", '"%", which is not valid'],
      ["GET /api/articles?limit=1&limit=2", [], 400, "BAD_REQUEST", '"limit" repeated 2 times'],
      ["GET /api/articles?limit=", [], 400, "INVALID_PAYLOAD", 'at "limit"'],
      ["GET /api/articles?__proto__=1", [], 400, "BAD_REQUEST", '"__proto__"'],
      ["GET /api/articles?%5F_proto__=1", [], 400, "BAD_REQUEST", '"__proto__"'],
      [`GET /api/articles?author=${"a".repeat(1000)}`, [], 413, "TOO_LARGE", "over 1000 bytes"],
      [`GET /api/articles/${"a".repeat(1001)}`, [], 413, "TOO_LARGE", "over 1000 bytes"],
      ["GET /api/articles/", [], 404, "NO_HANDLER", "trailing or doubled slash"],
      ["GET /api//articles", [], 404, "NO_HANDLER", "trailing or doubled slash"],
      ["POST /api/articles//likes", [], 404, "NO_HANDLER", "trailing or doubled slash"],
      ["GET /articles", [], 404, "NO_HANDLER", '"GET /articles" matches no route'],
      ["POST /api/nothing", [{}], 404, "NO_HANDLER", "matches no route"],
      ["GET /favicon.ico", [], 404, "NO_HANDLER", "matches no route"],
      ["POST /api/articles", [["a"]], 400, "BAD_REQUEST", "body that is not an object"],
      ["POST /api/articles", [null], 400, "BAD_REQUEST", "body that is not an object"],
      ["POST /api/articles", ['"text"'], 400, "BAD_REQUEST", "body that is not an object"],
      ["POST /api/articles", ["{"], 400, "BAD_REQUEST", "not valid JSON"],
      ["POST /api/articles", ['{"__proto__":{}}'], 400, "BAD_REQUEST", "__proto__"],
      ["POST /api/articles", [deep], 413, "TOO_LARGE", "nested"],
      ["POST /api/articles", [{ title: "a".repeat(1000) }], 413, "TOO_LARGE", "over 1000 bytes"],
      ["POST /api/index", [{ title: "a".repeat(1000) }], 413, "TOO_LARGE", "over 1000 bytes"],
      ["POST /api/articles", [bytes("\ufeff{}", "utf16le")], 400, "BAD_REQUEST", "UTF-16"],
      ["POST /api/articles", [bytes('{"title":"é"}', "latin1")], 400, "BAD_REQUEST", "UTF-8"],
      ["POST /api/articles", ["title=a", form], 415, "BAD_REQUEST", "Send application/json"],
      ["POST /api/index", ["title=a", form], 415, "BAD_REQUEST", "Send application/json"],
      ["PUT /api/tags", [bytes("[]"), {}], 415, "BAD_REQUEST", "has no content-type"],
    ])("names its cause, and the server goes on: case %#", async (line, rest, ...expected) => {
      const { call, calls } = await serve({ maxBodyBytes: 1000 });
      expect(await call(line, ...rest)).toMatchObject(failure(...expected));
      expect(calls).toEqual([]);
      expect((await call("GET /api/articles/feed")).body).toEqual(["feed"]);
    });

    it("is 415 for a body of unknown length that is not declared as JSON", async () => {
      const { origin } = await serve();
      const sent = request(`${origin}/api/articles`, { method: "POST" });
      sent.write('{"title":"a"}');
      const [response] = await once(sent.end(), "response");
      expect({ status: response.statusCode, body: await json(response) }).toMatchObject(
        failure(415, "BAD_REQUEST", "has no content-type"),
      );
    });

    it.each(["..", "%2E%2e", "."])(
      "runs nothing for the segment %s, sent as it is",
      async (segment) => {
        const { origin, calls } = await serve();
        const sent = request(origin, { method: "DELETE", path: `/api/articles/${segment}` });
        const [response] = await once(sent.end(), "response");
        // Hono's adapter refuses the encoded form itself, with 400.
        expect([400, 404]).toContain(response.resume().statusCode);
        expect(calls).toEqual([]);
      },
    );

    it.each([
      ["PUT /api/articles/a", "DELETE, GET, HEAD, PATCH"],
      ["POST /api/articles/report.pdf", "DELETE, GET, HEAD, PATCH"],
      ["OPTIONS /api/articles", "GET, HEAD, POST"],
      ["GET /api/tags", "PUT"],
    ])("is 405 with Allow for %s", async (line, allow) => {
      const reply = await (await serve()).call(line);
      expect(reply).toMatchObject(failure(405, "BAD_REQUEST", "wrong method"));
      expect(reply.headers.allow.split(", ").sort().join(", ")).toBe(allow);
    });

    it.each(["POST", "GET"])(
      "for %s to a route that is not exposed is a plain 404",
      async (method) => {
        const { call, calls } = await serve();
        const hidden = await call(`${method} /api/vault`);
        const unknown = await call(`${method} /api/other`);
        expect(hidden.status).toBe(404);
        expect(JSON.stringify(hidden.body).replace("vault", "other")).toBe(
          JSON.stringify(unknown.body),
        );
        expect(calls).toEqual([]);
      },
    );
  });

  describe("errors.format", () => {
    const formatted = (format) =>
      routesOf(contract, { base: "/api", errors: { ...errors, format } });

    it.each([
      ["GET /api/articles/missing", undefined, 404, "NOT_FOUND"],
      ["GET /api/articles?limit=x", undefined, 422, "INVALID_PAYLOAD"],
      ["GET /api/articles/crash", undefined, 500, "HANDLER_FAILED"],
      ["GET /api/articles/unsendable", undefined, 500, "INVALID_RESULT"],
      ["GET /nothing", undefined, 404, "NO_HANDLER"],
      ["GET /api/tags", undefined, 405, "BAD_REQUEST"],
      ["POST /api/articles", "{", 400, "BAD_REQUEST"],
    ])("shapes the failure of %s", async (line, body, status, code) => {
      const { call } = await serve({ routes: formatted(errors.format) });
      const reply = await call(line, body);
      expect([reply.status, reply.body]).toEqual([
        status,
        { errors: { body: [code, expect.any(String)] } },
      ]);
    });

    it("shapes a stream's last event, and leaves a call by name alone", async () => {
      const { call } = await serve({ routes: formatted(({ data }) => ({ body: { data } })) });
      const { body } = await call("GET /api/articles/missing/changes");
      expect(eventsIn(body).at(-1)).toEqual({
        event: "error",
        data: { data: { slug: "missing" } },
      });
      expect((await call("POST /article.get", { slug: "missing" })).body.ok).toBe(false);
    });

    it.each([
      [throwing(new Error("broken")), "broken"],
      [() => ({ status: 200, body: {} }), "status 200"],
      [async () => ({ body: {} }), "must return { status, body }"],
      [() => ({ body: { run() {} } }), "cannot be sent"],
    ])("that fails is reported once, and the reply is 500: case %#", async (format, cause) => {
      const { call, reported } = await serve({ routes: formatted(format) });
      expect((await call("GET /api/articles/missing")).status).toBe(500);
      expect(reported.map(({ message }) => message)).toEqual([expect.stringContaining(cause)]);
    });
  });

  describe("a POST with no body", () => {
    const crossSite = { "sec-fetch-site": "cross-site" };
    it.each([
      [{}, 200],
      [{ "content-type": "application/x-www-form-urlencoded" }, 200],
      [{ "sec-fetch-site": "same-origin", origin: "https://behind-a-proxy.example" }, 200],
      [{ origin: "own" }, 200],
      [{ ...crossSite, ...JSON_TYPE }, 200],
      [{ ...crossSite, authorization: "Bearer a" }, 200],
      [{ ...crossSite, "x-api-key": "a" }, 200],
      [crossSite, 415],
      [{ ...crossSite, "content-type": "text/plain" }, 415],
      [{ ...crossSite, authorization: "Basic YTpi", "x-forwarded-for": "a" }, 415],
      [{ "sec-fetch-site": "same-site" }, 415],
      [{ origin: "https://other.example" }, 415],
      [{ origin: "null" }, 415],
    ])("with %j is %i", async (given, status) => {
      const { call, calls, origin } = await serve();
      const headers = given.origin === "own" ? { origin } : given;
      expect((await call("POST /api/articles/a/likes", undefined, headers)).status).toBe(status);
      expect(calls).toHaveLength(status === 200 ? 1 : 0);
    });

    it("is the only such request that a page can send with no preflight", async () => {
      const { call } = await serve();
      expect((await call("DELETE /api/articles/a", undefined, crossSite)).status).toBe(204);
    });
  });

  describe("a stream", () => {
    it("is server-sent events in plain JSON", async () => {
      const { call } = await serve();
      const { headers, body } = await call("GET /api/articles/missing/changes");
      expect(headers["content-type"]).toBe("text/event-stream");
      expect(eventsIn(body)).toEqual([
        { data: { at: AT } },
        { event: "error", data: expect.objectContaining({ code: "NOT_FOUND" }) },
      ]);
    });

    it("counts against maxStreams until its reader leaves", async () => {
      const { call, origin, aborted } = await serve({ maxStreams: 1 });
      const open = await fetch(`${origin}/api/articles/endless/changes`);
      expect((await call("GET /api/articles/a/changes")).body.code).toBe("UNAVAILABLE");
      await open.body.cancel();
      await aborted;
      expect((await call("GET /api/articles/a/changes")).status).toBe(200);
    });

    it("is closed at once for HEAD", async () => {
      const { call, aborted } = await serve({ maxStreams: 1 });
      expect(await call("HEAD /api/articles/endless/changes")).toMatchObject({
        status: 200,
        headers: { "content-type": "text/event-stream" },
      });
      await aborted;
      expect((await call("GET /api/articles/a/changes")).status).toBe(200);
    });
  });

  it("aborts the call when the client disconnects", async () => {
    const { origin, started, aborted } = await serve();
    const controller = new AbortController();
    const sent = fetch(`${origin}/api/articles/endless`, { signal: controller.signal });
    await started;
    controller.abort();
    await rejectionOf(sent);
    expect((await aborted).target.aborted).toBe(true);
  });

  it("runs context before it reads the payload, and sends its headers", async () => {
    const refusals = [
      new Response("Sign in", { status: 401 }),
      new BusError("UNAVAILABLE", "article.list", "Busy", { data: { retryAfter: 2000 } }),
    ];
    const { call } = await serve({
      context(_request, reply) {
        reply.headers.set("x-seen", "yes");
        if (refusals.length > 0) throw refusals.shift();
      },
    });
    const seen = { "x-seen": "yes" };
    const line = "GET /api/articles?limit=%";
    expect(await call(line)).toMatchObject({ status: 401, body: "Sign in", headers: seen });
    expect(await call(line)).toMatchObject({ status: 503, headers: { "retry-after": "2" } });
    expect(await call("DELETE /api/articles/a")).toMatchObject({ status: 204, headers: seen });
  });

  describe("a call by name", () => {
    it.each(["", "/api", "/api/articles"])(
      "still works through httpTransport at %j",
      async (base) => {
        const client = clientOf({ url: (await serve()).origin + base });
        expect((await client.send("article.get", { slug: "a" })).at).toEqual(new Date(AT));
        expect((await drain(await client.send("article.watch", { slug: "a" }))).items).toHaveLength(
          1,
        );
        expect((await rejectionOf(client.send("article.nothing"))).code).toBe("NO_HANDLER");
      },
    );

    it("reaches a handler that was registered later, on a path that a GET has", async () => {
      const { call, bus } = await serve({}, { expose: { "article.*": unchecked } });
      expect((await call("POST /api/articles/article.later", {})).status).toBe(405);
      bus.handle("article.later", () => 1);
      expect((await call("POST /api/articles/article.later", {})).body.value).toBe(1);
    });

    it("still works for a plain caller, by an alias too", async () => {
      const { call } = await serve({}, { aliases: { total: "article.count" }, ignoreCase: true });
      for (const path of ["/article.count/", "/api/articles/article.count", "/api/TOTAL"])
        expect((await call(`POST ${path}`, {})).body).toEqual({ ok: true, value: 3 });
      expect((await call("POST /article.nothing", {})).body.error.code).toBe("NO_HANDLER");
      expect((await call("GET /article.count")).headers.allow).toBe("POST");
    });
  });

  it("refuses routes that routesOf did not make", () => {
    for (const wrong of [contract, null])
      expect(() => createListener(createBlog().gateway, { routes: wrong })).toThrow("routesOf");
  });
});
