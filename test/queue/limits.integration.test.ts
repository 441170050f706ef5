// Limits that an operator sets on an account, a stream or a consumer.
import { describe, expect, it, vi } from "vitest";
import { deferred } from "../support.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import {
  counted,
  EMPTY,
  patiently,
  payloadsOf,
  reportsTo,
  serverForTest,
  WORK,
} from "./support.js";

it("where an account requires max_bytes, the delayed stream gets the size of the work stream", async () => {
  const user = { user: "ada", password: "test" };
  const accounts = { shop: { users: [user], jetstream: { max_bytes_required: true } } };
  const config = `accounts: ${JSON.stringify(accounts, null, 1)}`;
  const { manager, open } = await serverForTest(config, { user: "ada", pass: "test" });
  await expect(open()).rejects.toThrow("max bytes");
  for (const [kind, retention, max_bytes] of [
    ["work", "workqueue", 2e6],
    ["dead", "limits", 1e6],
  ]) {
    const subjects = [`busmap.queue.jobs.${kind}.>`];
    await manager.streams.add({ name: `busmap_jobs_${kind}`, subjects, retention, max_bytes });
  }
  const queue = await open();
  await queue.enqueue("a.b", 7, { delay: 100 });
  expect((await manager.streams.info("busmap_jobs_delayed")).config.max_bytes).toBe(2e6);
  const b = vi.fn();
  await queue.work(gatewayOf({ a: { b } }));
  await counted(queue);
  expect(payloadsOf(b)).toEqual([7]);
});

describe("the work stream's max_msg_size", () => {
  it.each([{}, { delay: 60_000 }])("makes a larger command TOO_LARGE, with %j", async (options) => {
    const { manager, open } = await serverForTest();
    const queue = await open();
    const enqueue = () => queue.enqueue("a.b", "x".repeat(1000), options);
    await manager.streams.update(WORK, { max_msg_size: 1000 });
    await expect(enqueue()).rejects.toMatchObject({
      code: "TOO_LARGE",
      message: expect.stringContaining(`max_msg_size of the stream ${WORK}`),
    });
    expect(await queue.counts()).toEqual(EMPTY);
    await manager.streams.update(WORK, { max_msg_size: 2000 });
    expect(await enqueue()).toEqual({ duplicate: false });
  });

  it("lets every delayed command that was accepted move", async () => {
    const { manager, open } = await serverForTest();
    const queue = await open();
    await manager.streams.update(WORK, { max_msg_size: 300 });
    const enqueue = (size) => queue.enqueue("a.b", "x".repeat(size), { id: `${size}`, delay: 50 });
    const outcomes = await Promise.allSettled(range(300).map(enqueue));
    const accepted = outcomes.filter(({ status }) => status === "fulfilled").length;
    expect(accepted).toBeGreaterThan(150);
    const b = vi.fn();
    await queue.work(gatewayOf({ a: { b } }));
    await counted(queue);
    expect(b).toHaveBeenCalledTimes(accepted);
  });

  it("makes a dead letter of a delayed command, if it is lowered during the delay", async () => {
    const { manager, open } = await serverForTest();
    const queue = await open();
    const payload = "x".repeat(1000);
    await queue.enqueue("a.b", payload, { delay: 100 });
    await manager.streams.update(WORK, { max_msg_size: 1000 });
    const [b, onDeadLetter] = [vi.fn(), vi.fn()];
    await queue.work(gatewayOf({ a: { b } }), { onDeadLetter });
    await counted(queue, { dead: 1 });
    expect(payloadsOf(onDeadLetter)).toMatchObject([
      { payload, attempts: 0, error: { code: "TOO_LARGE" } },
    ]);
    await manager.streams.update(WORK, { max_msg_size: -1 });
    await queue.deadLetters.replay(1);
    await counted(queue);
    expect(payloadsOf(b)).toEqual([payload]);
  });
});

it("more idle workers than max_waiting report nothing, and all of them get work", async () => {
  const { connection, manager, open } = await serverForTest();
  const queue = await open();
  const { config } = await manager.consumers.info(WORK, "workers");
  await manager.consumers.delete(WORK, "workers");
  await manager.consumers.add(WORK, { ...config, max_waiting: 2 });
  const refused = deferred();
  connection.subscribe("_INBOX.>", {
    callback: (_, { headers }) => void (headers?.code === 409 && refused.resolve()),
  });
  const gate = deferred();
  const gateway = gatewayOf({ a: { b: () => gate.promise } });
  for (const _ of range(5)) await queue.work(gateway, { concurrency: 1 });
  await refused.promise;
  for (const _ of range(5)) await queue.enqueue("a.b");
  await counted(queue, { active: 5 });
  gate.resolve();
  await counted(queue);
  expect(reportsTo(gateway)).toEqual([]);
});

it.each(["before", "during"])(
  "a long command runs once if ack_wait is shortened %s its run",
  async (when) => {
    const { nats, connection, manager, open } = await serverForTest();
    const queue = await open({ ackWait: 600_000 });
    const gate = deferred();
    const b = vi.fn(() => gate.promise);
    for (const _ of range(2))
      await (await open({}, await nats.open())).work(gatewayOf({ a: { b } }));
    let keepAlives = 0;
    connection.subscribe("$JS.ACK.>", { callback: () => void keepAlives++ });
    const shorten = () => manager.consumers.update(WORK, "workers", { ack_wait: 1.5e9 });

    if (when === "before") await shorten();
    await queue.enqueue("a.b");
    await patiently(() => expect(keepAlives).toBeGreaterThan(7));
    if (when === "during") await shorten();
    // Keep-alives are at least 250 ms apart, so this outlasts the new ack_wait.
    await patiently(() => expect(keepAlives).toBeGreaterThan(15));
    gate.resolve();
    await counted(queue);
    expect((await manager.consumers.info(WORK, "workers")).delivered.consumer_seq).toBe(1);
  },
);
