import { jetstreamManager } from "@nats-io/jetstream";
import { createQueue } from "busmap/nats";
import { expect, it, vi } from "vitest";
import { deferred } from "../support.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, reportsTo, startCluster, WORK } from "./support.js";

async function openOnCluster(options) {
  const [node] = await startCluster();
  const connection = await node.open();
  const settings = { name: "jobs", replicas: 3, ...options };
  const queue = await patiently(() => createQueue(connection, settings));
  return { queue, manager: await jetstreamManager(connection) };
}

it("one id that is enqueued twice at once is stored once, and the other call is a duplicate", async () => {
  const { queue } = await openOnCluster();
  for (const id of range(20).map(String)) {
    const results = await Promise.all(range(2).map(() => queue.enqueue("a.b", 0, { id })));
    expect(results).toEqual([{ duplicate: false }, { duplicate: true }]);
  }
  await counted(queue, { waiting: 20 });
});

it("a full work stream loses neither a repeated command nor a delayed one", async () => {
  // Server 2.10 refuses the id of a refused command until this window has passed.
  const { queue, manager } = await openOnCluster({ duplicateWindow: 6000 });
  await manager.streams.update(WORK, { max_msgs: 1 });
  await queue.enqueue("a.b", "first");
  await patiently(() => queue.enqueue("a.b", "delayed", { id: "delayed", delay: 100 }));
  const gate = deferred();
  const b = vi.fn(() => gate.promise);
  const gateway = gatewayOf({ a: { b } });
  await queue.work(gateway);

  const enqueue = () => queue.enqueue("a.b", "repeated", { id: "repeated" });
  for (const _ of range(2)) await expect(enqueue()).rejects.toMatchObject({ code: "UNAVAILABLE" });
  await patiently(() => expect(reportsTo(gateway).length).toBeGreaterThan(1));
  await counted(queue, { active: 1, delayed: 1 });

  await manager.streams.update(WORK, { max_msgs: -1 });
  gate.resolve();
  expect(await patiently(enqueue)).toEqual({ duplicate: false });
  await counted(queue);
  expect(payloadsOf(b).sort()).toEqual(["delayed", "first", "repeated"]);
});
