import { createQueue } from "busmap/nats";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { deferred } from "../support.js";
import { eventually, RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, EMPTY, payloadsOf, serverForTest, WORK } from "./support.js";

let nats;
let manager;
let open;

beforeEach(async () => {
  ({ nats, manager, open } = await serverForTest("max_payload: 8192"));
});

const stored = async () => (await manager.streams.info(WORK)).state.messages;
const emptied = () => eventually(async () => expect(await stored()).toBe(0));

it("warns of each option that an existing queue ignores, and of no other", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const created = { ackWait: 1500.4, duplicateWindow: 5000, replicas: 1 };
  for (const options of [created, created, { attempts: 9 }]) await open(options);
  expect(warn).not.toHaveBeenCalled();

  await open({ ackWait: 2000, duplicateWindow: 9000, replicas: 3 });
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringContaining("with ackWait: 1500, so ackWait: 2000 is ignored"),
    expect.stringContaining("with duplicateWindow: 5000, so duplicateWindow: 9000 is ignored"),
    expect.stringContaining("with replicas: 1, so replicas: 3 is ignored"),
  ]);
});

it("a refused name is in the message", async () => {
  await expect(open({ name: "mail.send" })).rejects.toThrow('- and _, not "mail.send"');
});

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
    // A result is dropped, so it need not be sendable.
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

  it("keeps to the id, and only the id, when a header mentions Nats-Msg-Id", async () => {
    const queue = await open();
    const headers = { "X-Nats-Msg-Id": "1", note: "Nats-Msg-Id: 1" };
    const isDuplicate = async (options) =>
      (await queue.enqueue("a.b", 0, { headers, ...options })).duplicate;
    for (const options of [{ id: "a" }, { id: "b", delay: 60_000 }])
      expect([await isDuplicate(options), await isDuplicate(options)]).toEqual([false, true]);
    expect([await isDuplicate(), await isDuplicate()]).toEqual([false, false]);
  });

  it.each([
    ["INVALID_ARGUMENT", "a.b c"],
    ["INVALID_ARGUMENT", "a"],
    ["INVALID_ARGUMENT", "a.b", 0, { id: "" }],
    ["INVALID_ARGUMENT", "a.b", 0, { headers: { "Nats-Rollup": "all" } }],
    ["INVALID_ARGUMENT", "a.b", 0, { headers: "user: ada" }],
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

it.each(["work", "dead", "delayed"])("counts creates a deleted %s stream again", async (kind) => {
  const queue = await open();
  await queue.enqueue("a.b");
  await queue.enqueue("a.b", 0, { delay: 600_000 });
  await manager.streams.delete(`busmap_jobs_${kind}`);
  const [waiting, delayed] = [Number(kind !== "work"), Number(kind !== "delayed")];
  expect(await queue.counts()).toEqual({ ...EMPTY, waiting, delayed });
  expect(await manager.streams.names().next()).toContain(`busmap_jobs_${kind}`);
});

it.each([
  ["list", undefined, []],
  ["replay", 1, false],
  ["discard", 1, false],
])("deadLetters.%s finds nothing after its stream is deleted", async (method, argument, result) => {
  const queue = await open();
  await manager.streams.delete("busmap_jobs_dead");
  expect(await queue.deadLetters[method](argument)).toEqual(result);
});

describe("createQueue", () => {
  it("rounds durations to whole milliseconds", async () => {
    const third = 10_000 / 3;
    const queue = await open({ ackWait: third, duplicateWindow: third, delay: 10 / 3 });
    expect((await manager.consumers.info(WORK, "workers")).config.ack_wait).toBe(3333e6);
    expect((await manager.streams.info(WORK)).config.duplicate_window).toBe(3333e6);
    const b = vi.fn().mockRejectedValueOnce(new Error("down"));
    await queue.enqueue("a.b", 0, { delay: 100 / 3 });
    await queue.work(gatewayOf({ a: { b } }));
    await counted(queue);
    expect(b).toHaveBeenCalledTimes(2);
  });

  it("can be called by several processes at once", async () => {
    const connections = await Promise.all(range(4).map(() => nats.open()));
    // Many queues, since a single race is seldom lost.
    for (const name of ["jobs", ...range(150).map((n) => `jobs${n}`)]) {
      const queues = await Promise.all(connections.map((each) => createQueue(each, { name })));
      await Promise.all(queues.map((queue) => queue.enqueue("a.b")));
      expect((await manager.streams.info(`busmap_${name}_work`)).state.messages).toBe(4);
    }
  });

  it.each([
    { name: "a.b" },
    { name: undefined },
    { attempts: 0 },
    { delay: -1 },
    { ackWait: 1 },
    { domain: "a b" },
    { domain: 1 },
    { apiPrefix: "" },
    { domain: "a", apiPrefix: "b" },
    { types: { Date: {} } },
  ])("refuses %j", async (options) => {
    await expect(open(options)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  });

  it("refuses a stream of its name that is another's", async () => {
    await open({ prefix: "my.app" });
    await expect(open({ prefix: "my_app" })).rejects.toThrow("holds other subjects");
  });
});
