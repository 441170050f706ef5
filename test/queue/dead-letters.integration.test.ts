import { headers } from "@nats-io/nats-core";
import { BusError } from "busmap";
import { unchecked } from "busmap/gateway";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { throwing } from "../support.js";
import { RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, serverForTest, WORK } from "./support.js";

let connection;
let manager;
let open;
let onDeadLetter;

beforeEach(async () => {
  ({ connection, manager, open } = await serverForTest("max_payload: 8192"));
  onDeadLetter = vi.fn();
});

afterEach(() => vi.restoreAllMocks());

const emptied = () =>
  patiently(async () => expect((await manager.streams.info(WORK)).state.messages).toBe(0));

describe("dead letters", () => {
  it("take a command after its last attempt, and give it back on replay", async () => {
    const queue = await open({ attempts: 3 });
    const b = vi.fn(throwing(new Error("down")));
    const gateway = gatewayOf({ a: { b } });
    await queue.enqueue("a.b", RICH_VALUE, { id: "once" });
    await queue.work(gateway, { onDeadLetter });
    await emptied();
    expect([b.mock.calls.length, gateway.onError.mock.calls.length]).toEqual([3, 3]);
    const letters = await queue.deadLetters.list();
    expect(letters).toEqual([
      {
        sequence: 1,
        name: "a.b",
        payload: RICH_VALUE,
        error: { code: "HANDLER_FAILED", message: expect.any(String) },
        id: "once",
        headers: {},
        cause: { name: "Error", message: "down", stack: expect.stringContaining("down") },
        attempts: 3,
        failedAt: expect.any(Date),
      },
    ]);

    b.mockReturnValue("up");
    expect((await Promise.all([1, 1].map(queue.deadLetters.replay))).includes(true)).toBe(true);
    await emptied();
    expect(payloadsOf(b)).toEqual(Array(4).fill(RICH_VALUE));
    expect([await queue.deadLetters.list(), await queue.deadLetters.replay(1)]).toEqual([
      [],
      false,
    ]);
  });

  it("take invalid input and declared errors at once, and an unknown command only in the end", async () => {
    const queue = await open({ attempts: 2 });
    const handlers = {
      a: { strict() {}, taken: (data, call) => Promise.reject(call.fail("TAKEN", data)) },
    };
    await queue.enqueue("a.strict", 1);
    await queue.enqueue("a.taken", new Date(0));
    await queue.enqueue("a.taken", "x".repeat(7600));
    await queue.enqueue("a.unknown");
    await queue.work(gatewayOf(handlers, { "a.*": unchecked, "a.strict": z.string() }), {
      concurrency: 1,
      onDeadLetter,
    });
    await emptied();
    expect(await queue.deadLetters.list()).toMatchObject([
      { attempts: 1, error: { code: "INVALID_PAYLOAD" } },
      { attempts: 1, error: { code: "TAKEN", data: new Date(0) } },
      { attempts: 1, error: { code: "TAKEN" }, payload: "x".repeat(7600) },
      { attempts: 2, error: { code: "NO_HANDLER" } },
    ]);

    const told = payloadsOf(onDeadLetter).map((letter) => ({
      ...letter,
      failedAt: expect.any(Date),
    }));
    expect(await queue.deadLetters.list()).toEqual(told);

    const sequences = async (page) =>
      (await queue.deadLetters.list(page)).map(({ sequence }) => sequence);
    expect(await queue.deadLetters.discard(2)).toBe(true);
    expect([await sequences({ limit: 2 }), await sequences({ after: 3 })]).toEqual([[1, 3], [4]]);
  });

  it("keep, to the byte, what this release cannot read", async () => {
    const queue = await open();
    const b = vi.fn();
    const future = headers();
    future.set("Busmap-Format", "3");
    const subject = "busmap.queue.jobs.work.a.b";
    await connection.request(subject, "1", { headers: future });
    await connection.request(subject, "2");
    await connection.request(subject, "3", {
      headers: { encode: () => Buffer.from("NATS/1.0\r\nbad key: 1\r\n\r\n") },
    });
    await queue.work(gatewayOf({ a: { b } }), { concurrency: 1, onDeadLetter });
    await emptied();
    const letters = await queue.deadLetters.list();
    expect(letters.map(({ payload }) => Buffer.from(payload).toString())).toEqual(["1", "2", "3"]);
    expect(letters[0].error.message).toContain('format "3"');
    expect(b).not.toHaveBeenCalled();
  });

  it("keep the id and the headers through a delay and a replay, which stores one command", async () => {
    const queue = await open({ attempts: 1 });
    const given = { id: " 学\r\n", headers: { User: "ada", note: "Nats-Msg-Id: 1" } };
    await queue.enqueue("a.b", 0, { ...given, delay: 50 });
    await queue.work(gatewayOf({ a: { b: throwing("down") } }), { onDeadLetter });
    await counted(queue, { dead: 1 });
    await Promise.all([1, 1, 1].map(queue.deadLetters.replay));
    await patiently(() => expect(onDeadLetter).toHaveBeenCalledTimes(2));
    await counted(queue, { dead: 1 });
    expect(payloadsOf(onDeadLetter).map(({ id, headers }) => ({ id, headers }))).toEqual([
      given,
      given,
    ]);
  });
});

describe("a dead letter's cause", () => {
  const cyclic = {};
  cyclic.self = cyclic;
  const inner = new RangeError("no\r\nNats-Rollup: all 学");

  it.each([
    ["an error", inner, { name: "RangeError", message: inner.message, stack: inner.stack }],
    [
      "the error behind HANDLER_FAILED",
      new BusError("HANDLER_FAILED", "c.d", "See the cause.", { cause: inner }),
      expect.objectContaining({ name: "RangeError" }),
    ],
    [
      "what the reply hides",
      new BusError("UNAVAILABLE", "a.b", "db-7 is down"),
      expect.objectContaining({ message: "db-7 is down" }),
    ],
    ["text", "down", { name: "string", message: "down" }],
    ["an object", { status: 502 }, { name: "object", message: '{"status":502}' }],
    [
      "cut to fit",
      new Error("x".repeat(100_000)),
      expect.objectContaining({ message: "x".repeat(100) }),
    ],
    ["left out if it cannot be written", cyclic, undefined],
  ])("is %s", async (_, thrown, cause) => {
    const queue = await open({ attempts: 1 });
    await queue.enqueue("a.b");
    await queue.work(gatewayOf({ a: { b: throwing(thrown) } }), { onDeadLetter });
    await counted(queue, { dead: 1 });
    const [letter] = await queue.deadLetters.list();
    expect(letter.cause).toEqual(cause);
    expect(letter.error).toEqual({
      code: expect.any(String),
      message: expect.stringMatching(/^"a.b" /),
    });
  });
});

describe("onDeadLetter", () => {
  const logOf = async (options) => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    const queue = await open({ attempts: 1 });
    await queue.enqueue("a.b", "secret", { id: "7", headers: { token: "secret" } });
    await queue.work(gatewayOf({ a: { b: throwing(new Error("down")) } }), options);
    await counted(queue, { dead: 1 });
    return log.mock.calls;
  };

  it("is console.error by default, without the payload and the headers", async () => {
    const log = await logOf();
    expect(log).toMatchObject([
      ['"a.b" became a dead letter.', { sequence: 1, id: "7", cause: { message: "down" } }],
    ]);
    expect(JSON.stringify(log)).not.toContain("secret");
  });

  it("loses nothing by failing", async () => {
    const failure = new Error("no pager");
    expect((await logOf({ onDeadLetter: () => Promise.reject(failure) })).flat()).toContain(
      failure,
    );
  });

  it("must be a function", async () => {
    await expect((await open()).work(gatewayOf({}), { onDeadLetter: "log" })).rejects.toMatchObject(
      {
        code: "INVALID_ARGUMENT",
      },
    );
  });
});
