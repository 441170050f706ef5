// Delayed commands and retries must run while new ones keep arriving.
import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, describe, expect, it } from "vitest";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, serverForTest } from "./support.js";

const WAIT = 400;
let nats;
let manager;
let open;

beforeEach(async () => {
  ({ nats, manager, open } = await serverForTest());
});

describe.each(["a delayed command", "a retry"])("%s", (kind) => {
  const isRetry = kind === "a retry";
  const settings = { delay: WAIT, maxDelay: WAIT, ackWait: 600_000 };
  const enqueue = (queue) =>
    queue.enqueue("a.b", Date.now() + WAIT, isRetry ? {} : { delay: WAIT });

  /** Starts a worker that adds the lateness of each command to `lateness`. */
  async function work(connection, lateness) {
    const b = (due, call) => {
      if (isRetry && call.context.attempt === 1)
        throw call.fail("UNAVAILABLE", { retryAfter: WAIT });
      lateness.push(Date.now() - due);
    };
    const queue = await open(settings, connection);
    await queue.work(gatewayOf({ a: { b } }), { context: ({ attempt }) => ({ attempt }) });
  }

  it.each([1, 3])("runs during a flow of one each millisecond, with %i workers", async (count) => {
    const queue = await open(settings);
    const lateness = [];
    for (const _ of range(count)) await work(await nats.open(), lateness);
    const stored = [];
    while (lateness.length < 1000 && stored.length < 20_000) {
      stored.push(enqueue(queue));
      await sleep(1);
    }
    expect(lateness.length).toBeGreaterThanOrEqual(1000);
    await Promise.all(stored);
    await counted(queue);
    expect(lateness).toHaveLength(stored.length);
    expect(Math.min(...lateness)).toBeGreaterThanOrEqual(0);
  });

  // On a busy machine the flow above has gaps, in which the server's timer fires. Here it never does.
  it("does not depend on the server's timer", async () => {
    const queue = await open(settings);
    await enqueue(queue);
    if (!isRetry) await manager.consumers.update("busmap_jobs_delayed", "soon", { ack_wait: 6e11 });
    const connection = await nats.open();
    const publish = connection.publish.bind(connection);
    connection.publish = (subject, data, options) =>
      publish(subject, `${data}`.startsWith("-NAK {") ? "-NAK 1h" : data, options);
    const lateness = [];
    await work(connection, lateness);
    await enqueue(queue);
    await counted(queue);
    expect(lateness).toHaveLength(2);
  });

  it("is brought back by the server if the worker's own NAK never comes", async () => {
    const queue = await open(settings);
    await enqueue(queue);
    const connection = await nats.open();
    const publish = connection.publish.bind(connection);
    connection.publish = (subject, data, options) =>
      data !== "-NAK" && publish(subject, data, options);
    const lateness = [];
    await work(connection, lateness);
    await enqueue(queue);
    await counted(queue);
    expect(lateness).toHaveLength(2);
    expect(Math.min(...lateness)).toBeGreaterThanOrEqual(0);
  });
});
