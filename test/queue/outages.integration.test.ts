import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { deferred, never, throwing } from "../support.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, serverForTest, WORK } from "./support.js";

let nats;
let manager;
let open;

beforeEach(async () => {
  ({ nats, manager, open } = await serverForTest());
});

const deliveries = async () =>
  (await manager.consumers.info(WORK, "workers")).delivered.consumer_seq;

/** A connection over a link that can be cut while the server stays up. */
async function fragileConnection() {
  const sockets = new Set();
  let isCut = false;
  const link = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(Number(nats.url.split(":")[1]), "127.0.0.1");
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(link, "listening");
  onTestFinished(() => void link.close());
  const connection = await nats.open({ servers: `127.0.0.1:${link.address().port}` });
  return {
    connection,
    async cut() {
      isCut = true;
      for (const socket of sockets) socket.destroy();
      await patiently(() => expect(connection.rtt()).rejects.toThrow());
    },
    async mend() {
      isCut = false;
      await patiently(() => connection.rtt());
    },
  };
}

/** A worker behind such a link, in the middle of one command. */
async function inMidCommand(options) {
  const link = await fragileConnection();
  const queue = await open(options);
  const gate = deferred();
  const b = vi.fn(() => gate.promise);
  await queue.enqueue("a.b");
  const remote = await open(options, link.connection);
  const worker = await remote.work(gatewayOf({ a: { b } }), { onDeadLetter() {} });
  await patiently(() => expect(b).toHaveBeenCalled());
  return { link, queue, gate, b, worker };
}

describe("during a disconnect", () => {
  it.each([30_000, 300])("a success on the last attempt counts (ackWait %i)", async (ackWait) => {
    const { link, queue, gate, b } = await inMidCommand({ attempts: 1, ackWait });
    await link.cut();
    gate.resolve();
    await sleep(700);
    await link.mend();
    await counted(queue);
    expect(b).toHaveBeenCalledOnce();
    if (ackWait > 700) expect(await deliveries()).toBe(1);
  });

  it("a failure on the last attempt keeps its cause", async () => {
    const { link, queue, gate, b } = await inMidCommand({ attempts: 1, ackWait: 300 });
    await link.cut();
    gate.reject(new Error("down"));
    await sleep(700);
    await link.mend();
    await counted(queue, { dead: 1 });
    expect(await queue.deadLetters.list()).toMatchObject([{ cause: { message: "down" } }]);
    expect(b).toHaveBeenCalledOnce();
  });

  it("a command that outlasts ackWait is not started again", async () => {
    const { link, queue, gate, b } = await inMidCommand({ attempts: 1, ackWait: 300 });
    await link.cut();
    await sleep(700);
    await link.mend();
    await patiently(async () => expect(await deliveries()).toBeGreaterThan(1));
    gate.resolve();
    await counted(queue);
    expect(b).toHaveBeenCalledOnce();
  });

  it("close settles, with or without a command in hand", async () => {
    const { link, gate, worker } = await inMidCommand({});
    const idle = await (await open({ name: "other" }, link.connection)).work(gatewayOf({}));
    await link.cut();
    gate.resolve();
    await expect(Promise.all([worker.close(), idle.close()])).resolves.toHaveLength(2);
  });
});

it("a worker holds no more than its concurrency after reconnects", async () => {
  const connection = await nats.open({ reconnectTimeWait: 1 });
  const queue = await open({}, connection);
  const b = vi.fn(never);
  await queue.work(gatewayOf({ a: { b } }), { concurrency: 4 });
  await queue.enqueue("a.b");
  await patiently(() => expect(b).toHaveBeenCalled());
  for (const _ of range(3)) {
    await connection.reconnect();
    await sleep(50);
    await patiently(() => connection.rtt());
  }
  for (const _ of range(19)) await queue.enqueue("a.b");
  await counted(queue, { waiting: 16, active: 4 });
  await patiently(async () =>
    expect((await manager.consumers.info(WORK, "workers")).num_waiting).toBe(0),
  );
  expect([b.mock.calls.length, await deliveries()]).toEqual([4, 4]);
});

it.each([
  ["consumer", () => manager.consumers.delete(WORK, "workers")],
  ["stream", () => manager.streams.delete(WORK)],
])("a worker resumes after its %s is deleted, whether idle or busy", async (_, remove) => {
  const queue = await open();
  const gate = deferred();
  const b = vi.fn((n) => n === 2 && gate.promise);
  await queue.work(gatewayOf({ a: { b } }), { concurrency: 1 });
  await queue.enqueue("a.b", 1);
  await counted(queue);
  await remove();
  await queue.enqueue("a.b", 2);
  await patiently(() => expect(payloadsOf(b)).toEqual([1, 2]));
  await remove();
  gate.resolve();
  await queue.enqueue("a.b", 3);
  await counted(queue);
  expect(new Set(payloadsOf(b))).toEqual(new Set([1, 2, 3]));
});

it("a dead letter is stored after its stream was deleted", async () => {
  const queue = await open({ attempts: 1 });
  await queue.work(gatewayOf({ a: { b: throwing("down") } }), { onDeadLetter() {} });
  await manager.streams.delete("busmap_jobs_dead");
  await queue.enqueue("a.b");
  await counted(queue, { dead: 1 });
});

it("after a restart, the server knows the ids of waiting commands and forgets those consumed", async () => {
  const queue = await open();
  await queue.enqueue("a.b", 0, { id: "consumed" });
  const worker = await queue.work(gatewayOf({ a: { b() {} } }));
  await counted(queue);
  await worker.close();
  await queue.enqueue("a.b", 0, { id: "waiting" });
  await nats.kill("SIGTERM");
  await nats.start();
  await counted(queue, { waiting: 1 });
  expect(await queue.enqueue("a.b", 0, { id: "waiting" })).toEqual({ duplicate: true });
  expect(await queue.enqueue("a.b", 0, { id: "consumed" })).toEqual({ duplicate: false });
});
