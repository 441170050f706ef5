import { once } from "node:events";
import { servePort } from "busmap/port";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { WebSocket } from "ws";
import { WINDOW_ITEMS } from "../../../src/wire/frames-flow.js";
import { rejectionOf, SEED, tick } from "../../support.js";
import { createService } from "./service.mjs";
import {
  channel,
  clientOn,
  listen,
  rawPeer,
  servedToRawPeer,
  socketPair,
  until,
} from "./support.js";

const MIB = 1024 * 1024;
const failure = (code, says) => ({
  ok: false,
  error: { code, message: expect.stringContaining(says) },
});

describe("a server", () => {
  it("takes frames that another language's JSON writer spaced out", async () => {
    const peer = await servedToRawPeer(createService().gateway);
    peer.socket.send(
      JSON.stringify(["busmap/1", "call", 1, "t.echo", "json", { a: [1] }], null, 2),
    );
    expect(await peer.first("reply", 1)).toEqual({ ok: true, value: { a: [1] } });
  });

  it.each([
    ["]", "BAD_REQUEST", "malformed frame"],
    [",7]", "BAD_REQUEST", "malformed frame"],
    [',"\\q"]', "BAD_REQUEST", "malformed frame"],
    [`,"${"n".repeat(2000)}"]`, "BAD_REQUEST", "malformed frame"],
    [',"t.echo","xml",1]', "BAD_REQUEST", "malformed frame"],
    [',"t.echo","json",12', "BAD_REQUEST", "malformed frame"],
    [',"t.echo","json",1,2]', "BAD_REQUEST", "not valid JSON"],
    [',"t.echo","json",{"__proto__":1}]', "BAD_REQUEST", "__proto__"],
    [',"t.echo","rich",[[0]]]', "BAD_REQUEST", "body"],
    [',"constructor"]', "NO_HANDLER", "no handler"],
    [`,"t.echo","json","${"x".repeat(3000)}"]`, "TOO_LARGE", "maxMessageBytes"],
    [`,"t.echo","json","${"€".repeat(1100)}"]`, "TOO_LARGE", "over 3000 bytes"],
  ])("refuses bad call %#, and goes on", async (rest, code, says) => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway, { maxMessageBytes: 3000 });
    peer.socket.send(`["busmap/1","call",1${rest}`);
    expect(await peer.first("reply", 1)).toMatchObject(failure(code, says));
    peer.send("call", 2, "t.echo", "json", "x".repeat(2900));
    expect(await peer.first("reply", 2)).toMatchObject({ ok: true });
    expect(state).toMatchObject({ runs: 1, errors: [] });
  });

  it("ignores binary messages, unknown frames and frames about no call", async () => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway);
    peer.socket.send(Buffer.from('["busmap/1","call",1,"t.echo"]'));
    for (const id of [-1, 1.5, 1e21, "1", null]) peer.send("call", id, "t.echo");
    for (const kind of ["shout", "cancel", "credit", "item", "reply", "stream", "closed"])
      peer.send(kind, 1, 5);
    await peer.settled();
    expect(peer.got("reply")).toEqual([]);
    expect(state).toMatchObject({ runs: 0, errors: [] });
  });

  it("runs a repeated call once, while it runs and after", async () => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway);
    peer.send("call", 1, "t.hang");
    peer.send("call", 1, "t.hang");
    await until(() => expect(state.running).toBe(1));
    peer.send("cancel", 1);
    await peer.first("reply", 1);
    peer.send("call", 1, "t.hang");
    await until(() =>
      expect(peer.got("reply", 1)[1]?.[5]).toMatchObject(failure("BAD_REQUEST", "id")),
    );
    expect(state.runs).toBe(1);
  });

  it("refuses calls beyond its concurrency and backlog", async () => {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway, { concurrency: 2, backlog: 3 });
    for (let id = 1; id <= 50; id++) peer.send("call", id, "t.hang");
    await peer.settled();
    expect(peer.got("reply")).toHaveLength(45);
    expect(await peer.first("reply", 6)).toMatchObject(failure("UNAVAILABLE", "overloaded"));
    expect(state.runs).toBe(2);
  });

  it("lets no credit widen a stream's window", async () => {
    const peer = await servedToRawPeer(createService().gateway);
    const itemsAfter = async (totals, expected) => {
      for (const total of totals) peer.send("credit", 1, total);
      await until(() => expect(peer.got("item").length).toBeGreaterThanOrEqual(expected));
      await peer.settled();
      expect(peer.got("item")).toHaveLength(expected);
    };
    peer.send("call", 1, "t.items", "json", {});
    await itemsAfter([], WINDOW_ITEMS);
    await itemsAfter([1e9, WINDOW_ITEMS + 1, -5, 0.5, "9", null], WINDOW_ITEMS);
    await itemsAfter([10, 10, 10, 3], WINDOW_ITEMS + 10);
  });

  it("survives bytes that are not WebSocket frames", async () => {
    const { gateway, state } = createService();
    const { url } = await listen((socket) => servePort(gateway, socket));
    const socket = new WebSocket(url);
    const [[response]] = await Promise.all([once(socket, "upgrade"), once(socket, "open")]);
    response.socket.write(Buffer.from([0xff, 0xff, 0, 0]));
    await once(socket, "close");
    expect(await clientOn(new WebSocket(url)).send("t.echo", 1)).toBe(1);
    expect(state.errors).toEqual([]);
  });
});

describe("a peer that never reads its socket", () => {
  const ITEM = 100_000;
  /** A server whose socket is full, of a stream that the peer has kept crediting. */
  async function clogged(options) {
    const { gateway, state } = createService();
    const peer = await servedToRawPeer(gateway, options);
    const heard = async (...frame) => {
      peer.send(...frame);
      await once(peer.accepted, "message");
    };
    peer.socket.pause();
    await heard("call", 1, "t.items", "json", { size: ITEM });
    for (let round = 0; round < 200; round++) await heard("credit", 1, state.produced);
    expect(peer.accepted.bufferedAmount).toBeGreaterThan(MIB);
    return { ...peer, state, heard };
  }

  it("holds up its streams and calls until it does", async () => {
    const { accepted, socket, state, heard, first } = await clogged();
    for (let id = 2; id <= 20; id++) await heard("call", id, "t.text", "json", ITEM);
    expect(accepted.bufferedAmount).toBeLessThan(MIB + 2 * ITEM);
    expect(state.runs).toBe(0);
    socket.resume();
    expect((await first("reply", 20)).value).toHaveLength(ITEM);
  });

  it.each(["call", "ping", "hello"])("is cut off if it goes on with %s frames", async (kind) => {
    const { accepted, send, state } = await clogged();
    const closed = once(accepted, "close");
    for (let count = 0; count < 21_000; count++) send(kind, 0);
    await closed;
    await until(() => expect(state.producers).toBe(0));
  });
});

describe("a caller", () => {
  async function calling(options) {
    const [near, far] = await socketPair();
    const peer = rawPeer(far);
    peer.send("serving", 0);
    const result = clientOn(near, options).send("t.items");
    await peer.first("call", 1);
    return { ...peer, result };
  }

  it.each([
    [["reply", 1], "UNAVAILABLE"],
    [["reply", 1, null, "json", { ok: "yes" }], "UNAVAILABLE"],
    [["item", 1, null, "json", 1], "UNAVAILABLE"],
    [["reply", 1, null, "json", { ok: true, value: "x".repeat(200) }], "TOO_LARGE"],
  ])("fails on bad answer %#", async (frame, code) => {
    const { send, result } = await calling({ maxReplyBytes: 200 });
    send(...frame);
    expect((await rejectionOf(result)).code).toBe(code);
  });

  it.each([
    ["a last frame with no reply", 1, ["reply", 1]],
    ["items beyond its window", WINDOW_ITEMS, ["item", 1, null, "json", 0]],
  ])("takes %s for a cut, and cancels", async (_, count, frame) => {
    const { send, first, result } = await calling();
    send("stream", 1);
    for (let sent = 0; sent < count; sent++) send("item", 1, null, "json", 0);
    send(...frame);
    await first("cancel", 1);
    const stream = await result;
    for (let read = 0; read < count; read++) expect((await stream.next()).value).toBe(0);
    expect((await rejectionOf(stream.next())).code).toBe("UNAVAILABLE");
  });
});

describe("any run of frames leaves both roles working", () => {
  const kinds = [
    "call",
    "call",
    "call",
    "cancel",
    "credit",
    "reply",
    "item",
    "stream",
    "hello",
    "x",
  ];
  const start = [
    fc.constantFrom(...kinds),
    fc.nat(20),
    fc.oneof(fc.constantFrom("t.echo", "t.hang", "t.refuse"), fc.nat(200), fc.jsonValue()),
  ];
  const text = fc
    .tuple(
      ...start,
      fc.constantFrom("json", "rich"),
      fc.jsonValue(),
      fc.integer({ min: 2, max: 8 }),
    )
    .map((parts) => JSON.stringify(["busmap/1", ...parts.slice(0, Math.min(parts.at(-1), 5))]));
  const anything = fc.anything({ withMap: true, withSet: true, withDate: true, withBigInt: true });
  const clone = fc.tuple(...start, anything, anything).map((parts) => ["busmap/1", ...parts]);

  it.each([
    ["on a socket", socketPair, text],
    ["between threads", channel, clone],
  ])("%s", async (_, connect, message) => {
    const [near, far] = await connect();
    const { gateway, state } = createService();
    const server = servePort(gateway, far, { concurrency: 50 });
    for (const [index, each] of fc.sample(message, { seed: SEED, numRuns: 1500 }).entries()) {
      near.postMessage ? near.postMessage(each) : near.send(each);
      // In one long burst, later frames can cancel every call before its handler starts.
      if (index % 10 === 0) await tick();
    }
    servePort(createService().gateway, near);
    expect(await clientOn(far).send("t.echo", 1)).toBe(1);
    await server.close({ timeout: 0 });
    expect(state.runs).toBeGreaterThan(0);
    await until(() => expect(state).toMatchObject({ running: 0, errors: [] }));
  });
});
