import { headers } from "@nats-io/nats-core";
import { BusError, createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { natsTransport, serveNats } from "busmap/nats";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { runTypeScript } from "../../processes.js";
import { deferred, thrownBy } from "../../support.js";
import { createService, eventually } from "../call-sites.js";
import { clientOf, codeOf, gatewayOf, natsForTest, range } from "./support.js";

const RICH = "application/vnd.busmap.v1+json";

let nats;
let connection;
let service;
let client;

beforeEach(async () => {
  nats = await natsForTest("max_payload: 4096");
  connection = await nats.open();
  service = createService();
  client = clientOf(connection);
});

const serve = async (options, gateway = service.gateway) =>
  serveNats(gateway, await nats.open(), options);
const started = (count) => eventually(() => expect(service.waits).toHaveLength(count));

function askAccepting(type, name) {
  const accept = headers();
  accept.set("Accept", type);
  return connection.request(`busmap.${name}`, "", { headers: accept });
}

describe("with the module behind NATS", () => {
  beforeEach(async () => void (await serve()));

  it("gives a plain caller plain JSON", async () => {
    service.bus.handle("student.echo", () => new Set([1n]), { override: true });
    expect((await connection.request("busmap.student.echo")).json()).toEqual({
      ok: true,
      value: ["1"],
    });
  });

  it("gives plain JSON to a caller that rules the rich type out", async () => {
    service.bus.handle("student.echo", () => new Set([1n]), { override: true });
    const answer = await askAccepting(`${RICH};q=0`, "student.echo");
    expect(answer.json()).toEqual({ ok: true, value: ["1"] });
  });

  it("goes on after malformed messages", async () => {
    const withType = (type) => {
      const all = headers();
      all.set("content-type", type);
      return all;
    };
    const brokenKey = { encode: () => Buffer.from("NATS/1.0\r\nbad key: 1\r\n\r\n") };
    for (const [body, headers] of [
      ["{", undefined],
      [new Uint8Array([0xff, 1]), undefined],
      ["1", withType("text/xml")],
      ["[[0]]", withType(RICH)],
      ["1", brokenKey],
    ]) {
      connection.publish("busmap.student.echo", body, { headers });
      expect(
        (await connection.request("busmap.student.echo", body, { headers })).json().error.code,
      ).toBe("BAD_REQUEST");
    }
    connection.publish("busmap.cancel.student.echo", new Uint8Array([0xff]));
    expect(await client.send("student.echo", 1)).toBe(1);
  });

  it("gives TOO_LARGE for a request or a result over max_payload, at any size near it", async () => {
    service.bus.handle("student.context", (length) => "x".repeat(length), { override: true });
    for (const send of [
      (n) => client.trySend("student.echo", "x".repeat(n)),
      (n) => client.trySend("student.context", n),
    ]) {
      const codes = await Promise.all(range(200).map((n) => send(3950 + n).then(codeOf)));
      expect([...new Set(codes)]).toEqual(["ok", "TOO_LARGE"]);
    }
  });

  it("brings the caller's deadline to the handler's signal", async () => {
    expect(codeOf(await clientOf(connection, { timeout: 100 }).trySend("student.wait"))).toBe(
      "TIMEOUT",
    );
    await eventually(() => expect(service.waits[0].signal.reason?.code).toBe("TIMEOUT"));
  });

  it.each(["close", "drain"])("rejects pending calls at the connection's %s", async (end) => {
    client = clientOf(connection, { timeout: 600_000 });
    const calls = range(20).map(() => client.trySend("student.wait").then(codeOf));
    await started(20);
    await connection[end]();
    expect(
      new Set(await Promise.all([...calls, client.trySend("student.echo").then(codeOf)])),
    ).toEqual(new Set(["UNAVAILABLE"]));
  });
});

describe("subjects", () => {
  it("with no responder are UNAVAILABLE, long before the deadline", async () => {
    const { error } = await clientOf(connection, { timeout: 600_000 }).trySend("student.add");
    expect(error).toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringContaining("no responder"),
    });
  });

  it.each(["a.b c", "a.>", "a.b\r\nPUB x 0", "a.\u0000", "a.\ud800", `a.${"b".repeat(5000)}`])(
    "are not made from a bad name (%#)",
    async (name) => {
      expect(codeOf(await client.trySend(name))).toBe("INVALID_ARGUMENT");
      expect(connection.stats().outMsgs).toBe(0);
    },
  );

  it("are shared by replicas, and never by different services", async () => {
    await serve({}, gatewayOf({ pay: { card: () => "first" } }, { "pay.*": unchecked }));
    await serve({}, gatewayOf({ pay: { card: () => "second" } }));
    await serve({}, gatewayOf({ pay: { cash: () => "cash" }, tax: { rate: () => "tax" } }));
    await serve({ prefix: "other.app" }, gatewayOf({ pay: { card: () => "other" } }));
    const answers = async (name, from = client) =>
      new Set(await Promise.all(range(60).map(() => from.send(name))));
    expect(await answers("pay.card")).toEqual(new Set(["first", "second"]));
    expect(await answers("pay.cash")).toEqual(new Set(["cash"]));
    expect(await answers("tax.rate")).toEqual(new Set(["tax"]));
    expect(await answers("pay.card", clientOf(connection, { prefix: "other.app" }))).toEqual(
      new Set(["other"]),
    );
  });

  it("cover aliases and a module's fallback, but do not loop through a client's own", async () => {
    const bus = createBus();
    const known = vi.fn(() => "known");
    bus.handle(["air.klm", "own.known"], known);
    bus.fallback("air", () => "N.A");
    bus.fallback("*", remote(natsTransport(connection)));
    await serve(
      {},
      createGateway(bus, {
        expose: { "air.*": unchecked, "own.*": unchecked },
        aliases: { "1.1": "air.klm" },
      }),
    );
    expect(await Promise.all(["air.klm", "1.1", "air.x"].map((name) => client.send(name)))).toEqual(
      ["known", "known", "N.A"],
    );
    expect(known).toHaveBeenCalledTimes(2);
    expect((await client.trySend("own.unknown")).error.message).toContain("no responder");
  });

  it("are reported when there are none", async () => {
    const gateway = gatewayOf({
      report: new (class {
        daily() {}
      })(),
    });
    await serve({}, gateway);
    expect(gateway.onError.mock.calls[0][0].message).toContain("Nothing to serve");
  });
});

describe("load", () => {
  it("is bounded, and the excess is UNAVAILABLE while the rest still wait", async () => {
    await serve({ concurrency: 2, backlog: 3 });
    const calls = range(8).map(() => client.trySend("student.wait").then(codeOf));
    expect(await Promise.all(calls.slice(5))).toEqual(Array(3).fill("UNAVAILABLE"));
    for (const done of range(5)) {
      await started(Math.min(done + 2, 5));
      service.waits[done].resolve();
    }
    expect(await Promise.all(calls.slice(0, 5))).toEqual(Array(5).fill("ok"));
  });

  it("counts a handler that ignores its signal, and drops waiting calls whose caller has gone", async () => {
    const work = deferred();
    const slow = vi.fn(() => work.promise);
    const server = await serve({ concurrency: 1 }, gatewayOf({ a: { slow } }));
    const replies = [];
    connection.subscribe("_INBOX.>", { callback: (_, reply) => replies.push(reply) });
    const hasty = clientOf(connection, { timeout: 50 });
    const outcomes = [await hasty.trySend("a.slow"), await hasty.trySend("a.slow")];
    outcomes.push(await client.trySend("a.slow", 0, { signal: AbortSignal.timeout(100) }));
    expect(outcomes.map(codeOf)).toEqual(["TIMEOUT", "TIMEOUT", "ABORTED"]);
    // The server answers each waiting call as it drops it.
    await eventually(() => expect(replies).toHaveLength(2));
    work.resolve();
    await server.close();
    expect(slow).toHaveBeenCalledOnce();
  });

  it("is finished by close, which takes no more", async () => {
    const server = await serve({ concurrency: 1 });
    const calls = [client.send("student.wait"), client.send("student.echo", "queued")];
    await started(1);
    const closed = vi.fn();
    const closing = server.close().then(closed);
    await eventually(async () =>
      expect(codeOf(await clientOf(connection, { timeout: 50 }).trySend("student.echo"))).toBe(
        "UNAVAILABLE",
      ),
    );
    expect(closed).not.toHaveBeenCalled();
    service.waits[0].resolve("running");
    expect(await Promise.all(calls)).toEqual(["running", "queued"]);
    await Promise.all([closing, server.close()]);
  });
});

it("headers carry the caller's identity into context", async () => {
  await serve({
    async context({ name, headers }) {
      const user = headers.get("X-USER");
      if (!user) throw new BusError("BAD_REQUEST", name, "Log in.");
      return { user };
    },
  });
  client = clientOf(connection, { headers: (call) => ({ "x-user": call.context.user }) });
  const as = (user) => client.trySend("student.context", undefined, { context: { user } });
  expect((await as("Zoë")).value).toEqual({ user: "Zoë" });
  expect((await as(undefined)).error).toMatchObject({ code: "BAD_REQUEST", message: "Log in." });
  expect(codeOf(await as("a\r\nadmin: 1"))).toBe("INVALID_ARGUMENT");
  expect(
    codeOf(
      await clientOf(connection, { headers: { "Busmap-Timeout": "1" } }).trySend("student.echo"),
    ),
  ).toBe("INVALID_ARGUMENT");
});

it("sends a custom type to all but a caller of 0.1.0, which is told why not", async () => {
  const types = {
    URL: { is: (value) => value instanceof URL, encode: String, decode: (text) => new URL(text) },
  };
  await serve({ types }, gatewayOf({ a: { link: () => new URL("mailto:ada") } }));
  expect(await clientOf(connection, { types }).send("a.link")).toEqual(new URL("mailto:ada"));
  expect((await connection.request("busmap.a.link")).json().value).toBe("mailto:ada");
  expect((await askAccepting(RICH, "a.link")).json().error.code).toBe("INVALID_RESULT");
});

it("refuses a small reply whose shared rows expand without bound", async () => {
  const doubling = range(40).map((n) => [n + 3, n + 3]);
  const table = JSON.stringify([{ ok: 1, value: 2 }, true, ...doubling, "leaf"]);
  const rich = headers();
  rich.set("Content-Type", RICH);
  connection.subscribe("busmap.a.rows", {
    callback: (_, request) => void request.respond(table, { headers: rich }),
  });
  expect(codeOf(await client.trySend("a.rows"))).toBe("TOO_LARGE");
});

it("keeps to an account's permissions, and fails at once outside them", async () => {
  const permissions = 'publish: ["busmap.a.*", "own.>"], subscribe: ["busmap.>", "own.>"]';
  const guarded = await natsForTest(
    `authorization { users: [{ user: app, password: test, permissions: { ${permissions} } }] }`,
  );
  const open = (inboxPrefix) => guarded.open({ user: "app", pass: "test", inboxPrefix });
  await serveNats(gatewayOf({ a: { b: () => 1 }, c: { d: () => 2 } }), await open());
  const allowed = clientOf(await open("own"), { timeout: 600_000 });
  const forbidden = {
    code: "UNAVAILABLE",
    cause: { message: expect.stringContaining("Permissions Violation") },
  };
  expect(await allowed.send("a.b")).toBe(1);
  expect((await allowed.trySend("c.d")).error).toMatchObject(forbidden);
  expect((await clientOf(await open(), { timeout: 600_000 }).trySend("a.b")).error).toMatchObject(
    forbidden,
  );
});

it("refuses nonsense options", async () => {
  for (const options of [
    { prefix: "a b" },
    { prefix: "a.>" },
    { queue: "" },
    { concurrency: 0 },
    { backlog: -1 },
    { maxStreams: -1 },
    { types: { Date: {} } },
  ]) {
    await expect(serve(options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  }
  await expect(serve({}, gatewayOf({ a: { "b c": () => {} } }))).rejects.toThrow(
    '"a.b c" cannot be part of a NATS subject',
  );
  expect(thrownBy(() => natsTransport(connection, { timeout: 0 })).code).toBe("INVALID_ARGUMENT");
  expect(thrownBy(() => natsTransport(Promise.resolve(connection))).message).toContain(
    "Await connect()",
  );
});

it("the example runs a client and two replicas as separate processes", async () => {
  const output = await runTypeScript("examples/distributed/nats-client.ts", [], {
    env: { NATS_URL: nats.url },
  });
  expect(output).toBe("Ada joined in 2026\nNobody is banned\nprocesses that answered: 2\n");
});
