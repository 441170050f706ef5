import { beforeEach, expect, it, vi } from "vitest";
import { deferred, never } from "../support.js";
import { gatewayOf, range } from "../transports/nats/support.js";
import { counted, patiently, payloadsOf, reportsTo, serverForTest } from "./support.js";

let nats;
let open;

beforeEach(async () => {
  ({ nats, open } = await serverForTest());
});

it("a closing worker finishes what it holds, and runs nothing that is enqueued later", async () => {
  const queue = await open({ attempts: 1, ackWait: 1000 });
  const other = await open({}, await nats.open());
  const gate = deferred();
  const b = vi.fn(() => gate.promise);
  await queue.enqueue("a.b", "before");
  const worker = await queue.work(gatewayOf({ a: { b } }));
  await patiently(() => expect(b).toHaveBeenCalled());
  const closed = vi.fn();
  const closing = worker.close().then(closed);
  await Promise.all([queue, other].map((each) => each.enqueue("a.b", "after")));
  expect(closed).not.toHaveBeenCalled();
  gate.resolve();
  await closing;
  expect(payloadsOf(b)).toEqual(["before"]);

  await counted(queue, { waiting: 2 });
  await queue.work(gatewayOf({ a: { b } }));
  await counted(queue);
  expect(payloadsOf(b)).toEqual(["before", "after", "after"]);
});

it("a command that ends after its connection has closed is reported, and runs again", async () => {
  const connection = await nats.open();
  const queue = await open({ ackWait: 300 }, connection);
  const gate = deferred();
  const b = vi.fn(() => gate.promise);
  const gateway = gatewayOf({ a: { b } });
  await queue.enqueue("a.b");
  await queue.work(gateway);
  await patiently(() => expect(b).toHaveBeenCalled());
  await connection.close();
  gate.resolve();
  await patiently(() =>
    expect(reportsTo(gateway)).toEqual([expect.stringMatching(/acknowledge "a.b".*run again/)]),
  );

  await (await open()).work(gateway);
  await patiently(() => expect(b).toHaveBeenCalledTimes(2));
});

it("a worker that has closed costs later commands no attempt, on a server with leaf nodes", async () => {
  const hub = await serverForTest('leafnodes { listen: "127.0.0.1:-1" }');
  const queue = await hub.open({ attempts: 1 });
  await (await queue.work(gatewayOf({}))).close();
  await queue.enqueue("a.b");
  const b = vi.fn();
  await queue.work(gatewayOf({ a: { b } }));
  await counted(queue);
  expect(b).toHaveBeenCalledOnce();
});

it.each([1, 5])(
  "at the timeout, signals abort and commands go back at once, with %i attempts",
  async (attempts) => {
    // Neither a backoff nor ackWait could bring them back within the test.
    const queue = await open({ attempts, delay: 600_000, ackWait: 600_000 });
    const signals = [];
    const ended = vi.fn();
    const watching = (reaction) => (_, call) => {
      signals.push(call.signal);
      return new Promise((...settle) =>
        call.signal.addEventListener("abort", () => reaction(...settle)),
      );
    };
    const a = {
      deaf: watching(() => {}),
      rejects: watching((_, reject) => reject(new Error("stopped"))),
      returns: watching((resolve) => resolve()),
      streams(_, call) {
        signals.push(call.signal);
        return { [Symbol.asyncIterator]: () => ({ next: never, return: ended }) };
      },
    };
    const names = Object.keys(a);
    for (const name of names) await queue.enqueue(`a.${name}`, name, { id: name });
    const worker = await queue.work(gatewayOf({ a }));
    await patiently(() => expect(signals).toHaveLength(4));
    await worker.close({ timeout: 50 });
    expect(signals.map(({ reason }) => reason?.code)).toEqual(Array(4).fill("ABORTED"));
    expect(ended).toHaveBeenCalled();

    const context = vi.fn();
    const next = Object.fromEntries(names.map((name) => [name, () => {}]));
    await queue.work(gatewayOf({ a: next }), { context });
    await counted(queue);
    expect(new Set(payloadsOf(context).map(({ id }) => id))).toEqual(new Set(names));
  },
);

it("the timeout holds when the server is down, or onDeadLetter never returns", async () => {
  const queue = await open();
  const onDeadLetter = vi.fn(never);
  const a = { hangs: vi.fn(never), fails: (_, call) => Promise.reject(call.fail("TAKEN")) };
  await queue.enqueue("a.hangs");
  await queue.enqueue("a.fails");
  const worker = await queue.work(gatewayOf({ a }), { onDeadLetter });
  await patiently(() => expect(onDeadLetter).toHaveBeenCalled());
  await nats.kill();
  await worker.close({ timeout: 50 });
  expect(a.hangs.mock.calls[0][1].signal.aborted).toBe(true);
});

it("closing under load loses nothing, repeats nothing and leaves no subscription", async () => {
  const connection = await nats.open();
  const queue = await open({ attempts: 1, ackWait: 1000 }, connection);
  await queue.enqueue("a.b", -1, { delay: 600_000 });
  await Promise.all(range(1000).map((n) => queue.enqueue("a.b", n)));
  const subscriptions = () => connection.protocol.subscriptions.size();
  const before = subscriptions();
  const b = vi.fn();
  for (const round of range(5)) {
    const enough = deferred();
    b.mockImplementation(() => b.mock.calls.length > 100 * round && enough.resolve());
    const worker = await queue.work(gatewayOf({ a: { b } }));
    await enough.promise;
    await worker.close();
  }
  await counted(queue, { waiting: 1000 - b.mock.calls.length, delayed: 1 });
  expect(new Set(payloadsOf(b)).size).toBe(b.mock.calls.length);
  expect(subscriptions()).toBe(before);
});
