import { beforeEach, expect, it, vi } from "vitest";
import { deferred } from "../support.js";
import { RICH_VALUE } from "../transports/call-sites.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, EMPTY, patiently, payloadsOf, serverForTest, WORK } from "./support.js";

const HOUR = 3_600_000;
const DELAYED = "busmap_jobs_delayed";
let nats;
let manager;
let open;

beforeEach(async () => {
  ({ nats, manager, open } = await serverForTest());
});

const streamNames = () => manager.streams.names().next();

it("runs each at its time and not before, with all its attempts, on a worker that was there first", async () => {
  const started = [];
  const b = (due, { context }) => void started.push({ due, isEarly: Date.now() < due, ...context });
  const context = ({ id, attempt, headers }) => ({ id, attempt, user: headers.get("user") });
  await (await open({ attempts: 1, ackWait: 200 })).work(gatewayOf({ a: { b } }), { context });

  const queue = await open({}, await nats.open());
  const [late, soon] = [Date.now() + 2500, Date.now() + 700];
  await queue.enqueue("a.b", late, { at: new Date(late), id: "late", headers: { user: "ada" } });
  await queue.enqueue("a.b", soon, { delay: 700.5 });
  await counted(queue);
  expect(started.sort((x, y) => x.due - y.due)).toEqual([
    { due: soon, isEarly: false, id: undefined, attempt: 1, user: null },
    { due: late, isEarly: false, id: "late", attempt: 1, user: "ada" },
  ]);
});

it("holds up nothing, and leaves the waiting to the server", async () => {
  const queue = await open();
  for (const _ of range(30))
    await Promise.all(range(100).map((n) => queue.enqueue("a.b", "later", { delay: HOUR + n })));
  await queue.enqueue("a.b", "in ten years", { delay: 87_600 * HOUR });
  await queue.enqueue("a.b", RICH_VALUE, { delay: 100 });
  await queue.enqueue("a.b", "now");
  const b = vi.fn();
  await queue.work(gatewayOf({ a: { b } }), { concurrency: 1 });
  await counted(queue, { delayed: 3001 });
  expect(payloadsOf(b)).toStrictEqual(["now", RICH_VALUE]);
  await patiently(async () => {
    const { delivered, num_ack_pending } = await manager.consumers.info(DELAYED, "later");
    expect([delivered.consumer_seq, num_ack_pending]).toEqual([3001, 3001]);
  });
});

it("moves a long wait too, and while every slot is taken", async () => {
  const queue = await open();
  vi.spyOn(Date, "now").mockReturnValue(Date.now() - HOUR);
  await queue.enqueue("a.b", 1, { delay: HOUR + 300 }).finally(() => vi.restoreAllMocks());
  expect((await manager.consumers.info(DELAYED, "later")).num_pending).toBe(1);
  await queue.enqueue("a.b", 0);
  const gate = deferred();
  await queue.work(gatewayOf({ a: { b: () => gate.promise } }), { concurrency: 1 });
  await counted(queue, { waiting: 1, active: 1 });
  gate.resolve();
  await counted(queue);
});

it.each(["SIGKILL", "SIGTERM"])("keeps its time through a server's %s", async (signal) => {
  const queue = await open({ ackWait: 500 });
  const due = Date.now() + 3000;
  const b = vi.fn(() => Date.now());
  await queue.enqueue("a.b", 1, { at: new Date(due) });
  await queue.enqueue("a.b", 2, { delay: HOUR });
  await queue.work(gatewayOf({ a: { b } }));
  await patiently(async () =>
    expect((await manager.consumers.info(DELAYED, "later")).num_ack_pending).toBe(1),
  );
  await nats.kill(signal);
  await nats.start();
  await counted(queue, { delayed: 1 });
  expect(payloadsOf(b)).toEqual([1]);
  expect(b.mock.results[0].value).toBeGreaterThanOrEqual(due);
});

it("goes on after the delayed stream is deleted", async () => {
  const queue = await open();
  const b = vi.fn();
  await queue.work(gatewayOf({ a: { b } }));
  await queue.enqueue("a.b", 1, { delay: 1 });
  await counted(queue);
  await manager.streams.delete(DELAYED);
  await queue.enqueue("a.b", 2, { delay: 50 });
  await counted(queue);
  expect(payloadsOf(b)).toEqual([1, 2]);
});

it("drops a repeated id, even when the time has come between the two calls", async () => {
  const queue = await open();
  const enqueue = async (options) => (await queue.enqueue("a.b", 0, options)).duplicate;
  expect([
    await enqueue({ id: "1", delay: HOUR }),
    await enqueue({ id: "1", delay: 1000 }),
    await enqueue({ id: "1", delay: 0 }),
    await enqueue({ id: "1", at: new Date(Date.now() - 5000) }),
  ]).toEqual([false, true, true, true]);
  expect(await queue.counts()).toEqual({ ...EMPTY, delayed: 1 });
});

it.each([4000, 9000, 60_000])(
  "drops a repeated id whose time was %i ms ago at the first call",
  async (age) => {
    const queue = await open({ duplicateWindow: 5000 });
    const start = Date.now() + 10_000;
    const enqueueAt = (now) => {
      vi.spyOn(Date, "now").mockReturnValue(now);
      const options = { id: "1", at: new Date(start - age) };
      return queue.enqueue("a.b", 0, options).finally(() => vi.restoreAllMocks());
    };
    expect(await enqueueAt(start)).toEqual({ duplicate: false });
    expect(await enqueueAt(start + 1200)).toEqual({ duplicate: true });
  },
);

it("takes a time in the past as now, and needs no third stream for it", async () => {
  const queue = await open();
  for (const options of [{ delay: 0 }, { at: new Date() }, { at: new Date(0), id: "1" }])
    await queue.enqueue("a.b", 0, options);
  expect(await queue.counts()).toEqual({ ...EMPTY, waiting: 3 });
  expect(await streamNames()).not.toContain(DELAYED);
});

it("refuses a bad delay or at, and stores nothing", async () => {
  const queue = await open();
  const delays = [-1, -0.1, Number.NaN, Infinity, 1e16, "5", null, 5n];
  const times = [new Date(Number.NaN), Date.now() + HOUR, "2040-01-01", null];
  for (const options of [
    ...delays.map((delay) => ({ delay })),
    ...times.map((at) => ({ at })),
    { delay: 0, at: new Date() },
  ]) {
    await expect(queue.enqueue("a.b", 0, options)).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringContaining(Object.keys(options)[0]),
    });
  }
  expect(await queue.counts()).toEqual(EMPTY);
  expect(await streamNames()).not.toContain(DELAYED);
});

it("makes the delayed stream like the work stream, whose own description stays", async () => {
  await open({ duplicateWindow: 5000 });
  await manager.streams.update(WORK, { description: "Payments.", max_msgs: 9 });
  const queues = await Promise.all(range(4).map(async () => open({}, await nats.open())));
  await Promise.all(queues.map((queue) => queue.enqueue("a.b", 0, { delay: HOUR })));
  expect((await manager.streams.info(DELAYED)).config.duplicate_window).toBe(5e9);
  expect((await manager.streams.info(WORK)).config).toMatchObject({
    description: "Payments. [busmap: delayed commands]",
    max_msgs: 9,
  });
  await counted(queues[0], { delayed: 4 });
});

it("still runs what was waiting when the work stream was deleted", async () => {
  await (await open()).enqueue("a.b", "waited", { delay: 200 });
  await manager.streams.delete(WORK);
  const queue = await open({}, await nats.open());
  await counted(queue, { delayed: 1 });
  const b = vi.fn();
  await queue.work(gatewayOf({ a: { b } }));
  await counted(queue);
  expect(payloadsOf(b)).toEqual(["waited"]);
});
