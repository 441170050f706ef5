import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamManager } from "@nats-io/jetstream";
import { headers } from "@nats-io/nats-core";
import { unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { deferred, throwing } from "../support.js";
import { eventually, RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf, natsForTest, range } from "../transports/nats/support.js";

let nats;
let connection;
let manager;

beforeEach(async () => {
  nats = await natsForTest("max_payload: 8192");
  connection = await nats.open();
  manager = await jetstreamManager(connection);
});

const open = (options) => createQueue(connection, { name: "jobs", delay: 10, ...options });
const stored = async () => (await manager.streams.info("busmap_jobs_work")).state.messages;
const emptied = () => eventually(async () => expect(await stored()).toBe(0));
const payloadsOf = (handler) => handler.mock.calls.map(([payload]) => payload);

describe("enqueue", () => {
  it("stores a command until a worker has succeeded with it", async () => {
    const queue = await open();
    expect(await queue.enqueue("a.b", RICH_VALUE, { headers: { user: "ada" } })).toEqual({
      duplicate: false,
    });
    expect(await stored()).toBe(1);
    const work = deferred();
    const b = vi.fn(() => work.promise);
    const context = ({ headers }) => ({ user: headers.get("user") });
    const worker = await (await open()).work(gatewayOf({ a: { b } }), { context });
    await eventually(() => expect(b).toHaveBeenCalled());
    expect(b.mock.calls[0][0]).toStrictEqual(RICH_VALUE);
    expect(b.mock.calls[0][1].context).toEqual({ user: "ada" });
    const closing = worker.close();
    expect(await stored()).toBe(1);
    // A result is dropped, so it need not be able to cross.
    work.resolve(() => {});
    await closing;
    await emptied();
  });

  it("keeps a payload whose repeated text is over max_payload once written out", async () => {
    const queue = await open();
    const payload = [new Date(0), ...Array(100).fill("x".repeat(1000))];
    const b = vi.fn();
    await queue.enqueue("a.b", payload);
    await queue.work(gatewayOf({ a: { b } }));
    await emptied();
    expect(payloadsOf(b)).toEqual([payload]);
  });

  it("drops a repeated id, and tells ids apart to the letter", async () => {
    const queue = await open();
    const ids = ["1", "1", " 1", "1\r\nNats-Rollup: all", "学", "学"];
    const results = await Promise.all(ids.map((id) => queue.enqueue("a.b", 0, { id })));
    expect(results.map(({ duplicate }) => duplicate)).toEqual([
      false,
      true,
      false,
      false,
      false,
      true,
    ]);
    expect(await stored()).toBe(4);
  });

  it.each([
    ["INVALID_ARGUMENT", "a.b c"],
    ["INVALID_ARGUMENT", "a"],
    ["INVALID_ARGUMENT", "a.b", 0, { id: "" }],
    ["INVALID_ARGUMENT", "a.b", 0, { headers: { "Nats-Rollup": "all" } }],
    ["INVALID_PAYLOAD", "a.b", () => {}],
    ["TOO_LARGE", "a.b", "x".repeat(8000)],
  ])("refuses with %s (%#)", async (code, ...args) => {
    await expect((await open()).enqueue(...args)).rejects.toMatchObject({ code });
    expect(await stored()).toBe(0);
  });

  it("is UNAVAILABLE, and names the stream, when that cannot store the command", async () => {
    const queue = await open();
    await manager.streams.update("busmap_jobs_work", { max_msgs: 1 });
    await queue.enqueue("a.b");
    await expect(queue.enqueue("a.b")).rejects.toMatchObject({
      code: "UNAVAILABLE",
      message: expect.stringMatching(/busmap_jobs_work.*maximum messages/),
    });
  });

  it("creates a deleted stream again", async () => {
    const queue = await open();
    await manager.streams.delete("busmap_jobs_work");
    await Promise.all(range(3).map(() => queue.enqueue("a.b")));
    expect(await queue.counts()).toEqual({ waiting: 3, active: 0, delayed: 0, dead: 0 });
  });
});

describe("createQueue", () => {
  it("can be called by several processes at once", async () => {
    const connections = await Promise.all(range(4).map(() => nats.open()));
    // Many queues, since a single race is seldom lost.
    for (const name of ["jobs", ...range(150).map((n) => `jobs${n}`)]) {
      const queues = await Promise.all(connections.map((each) => createQueue(each, { name })));
      await Promise.all(queues.map((queue) => queue.enqueue("a.b")));
      expect((await manager.streams.info(`busmap_${name}_work`)).state.messages).toBe(4);
    }
  });

  it.each([{ name: "a.b" }, { name: undefined }, { attempts: 0 }, { delay: -1 }, { ackWait: 1 }])(
    "refuses %j",
    async (options) => {
      await expect(open(options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    },
  );

  it("refuses a stream of its name that is another's", async () => {
    await open({ prefix: "my.app" });
    await expect(open({ prefix: "my_app" })).rejects.toThrow("holds other subjects");
  });
});

describe("a worker", () => {
  it("runs no more than its concurrency, and takes no more than it runs", async () => {
    const queue = await open();
    const gate = deferred();
    const b = vi.fn(() => gate.promise);
    for (const n of range(10)) await queue.enqueue("a.b", n);
    await queue.work(gatewayOf({ a: { b } }), { concurrency: 3 });
    await eventually(() => expect(b).toHaveBeenCalledTimes(3));
    expect((await manager.consumers.info("busmap_jobs_work", "workers")).num_pending).toBe(7);
    gate.resolve();
    await emptied();
    expect(payloadsOf(b)).toEqual(range(10));
  });

  it("keeps a long handler's message alive", async () => {
    const queue = await open({ ackWait: 1500 });
    const b = vi.fn(() => sleep(4000));
    await queue.enqueue("a.b");
    await queue.work(gatewayOf({ a: { b } }));
    await emptied();
    expect(b).toHaveBeenCalledOnce();
  });

  it("backs off without holding up other commands", async () => {
    const queue = await open({ delay: 600_000 });
    const failing = vi.fn(throwing("down"));
    const fine = vi.fn();
    await Promise.all(range(1100).map(() => queue.enqueue("a.failing")));
    await queue.enqueue("a.fine");
    await queue.work(gatewayOf({ a: { failing, fine } }));
    await eventually(() => expect(fine).toHaveBeenCalled());
    expect(failing).toHaveBeenCalledTimes(1100);
  });
});

describe("dead letters", () => {
  it("take a command after its last attempt, and give it back on replay", async () => {
    const queue = await open({ attempts: 3 });
    const b = vi.fn(throwing(new Error("down")));
    const gateway = gatewayOf({ a: { b } });
    await queue.enqueue("a.b", RICH_VALUE, { id: "once" });
    await queue.work(gateway);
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
    });
    await emptied();
    expect(await queue.deadLetters.list()).toMatchObject([
      { attempts: 1, error: { code: "INVALID_PAYLOAD" } },
      { attempts: 1, error: { code: "TAKEN", data: new Date(0) } },
      { attempts: 1, error: { code: "TAKEN" }, payload: "x".repeat(7600) },
      { attempts: 2, error: { code: "NO_HANDLER" } },
    ]);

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
    await queue.work(gatewayOf({ a: { b } }), { concurrency: 1 });
    await emptied();
    const letters = await queue.deadLetters.list();
    expect(letters.map(({ payload }) => Buffer.from(payload).toString())).toEqual(["1", "2", "3"]);
    expect(letters[0].error.message).toContain('format "3"');
    expect(b).not.toHaveBeenCalled();
  });
});

describe("format version 1, as committed", () => {
  const fixture = JSON.parse(
    readFileSync(new URL("./fixtures/queue-v1.json", import.meta.url), "utf8"),
  );

  beforeEach(async () => {
    for (const config of fixture.streams) await manager.streams.add(config);
    await manager.consumers.add("busmap_jobs_work", fixture.consumer);
    for (const message of fixture.messages) {
      const all = headers();
      for (const [key, value] of Object.entries(message.headers)) all.set(key, value);
      await manager.jetstream().publish(message.subject, message.body, { headers: all });
    }
  });

  it("is read whole: queued commands, their ids and headers, and dead letters", async () => {
    const queue = await open();
    expect(await queue.enqueue("a.b", 0, { id: "order 17" })).toEqual({ duplicate: true });
    expect(await queue.deadLetters.list()).toMatchObject([
      {
        name: "a.b",
        payload: new Set([1n]),
        attempts: 1,
        error: { code: "TAKEN", data: new Date(0) },
      },
    ]);
    await queue.deadLetters.replay(1);
    const seen = [];
    const b = (payload, call) => void seen.push([payload, call.context.user]);
    await queue.work(gatewayOf({ a: { b } }), {
      concurrency: 1,
      context: ({ headers }) => ({ user: headers.get("user") }),
    });
    await emptied();
    expect(seen).toStrictEqual([
      [undefined, null],
      [{ name: "Zoë" }, "ada"],
      [RICH_VALUE, null],
      [new Set([1n]), null],
    ]);
  });
});
