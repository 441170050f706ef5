import { beforeEach, expect, it, vi } from "vitest";
import { deferred, never, throwing } from "../support.js";
import { gatewayOf } from "../transports/nats/support.js";
import { abandonTwice, counted, patiently, payloadsOf, serverForTest } from "./support.js";

let queue;
let onDeadLetter;

beforeEach(async () => {
  const { open, manager } = await serverForTest();
  queue = await open({ attempts: 2, ackWait: 3000 });
  onDeadLetter = vi.fn();
  await queue.enqueue("a.suspect");
  await abandonTwice(manager);
});

it("a command that never reported back runs after those in hand, and before any new one", async () => {
  const steps = [];
  const gate = deferred();
  const a = {
    suspect: () => steps.push("suspect") && gate.promise.then(() => steps.push("suspect ended")),
    other: (step) => steps.push(step),
  };
  await queue.enqueue("a.other", "earlier");
  const context = vi.fn();
  await queue.work(gatewayOf({ a }), { onDeadLetter, context });
  await patiently(() => expect(steps).toContain("suspect"));
  await queue.enqueue("a.other", "later");
  await counted(queue, { waiting: 1, active: 1, dead: 1 });
  gate.resolve();
  await counted(queue);
  expect(steps).toEqual(["earlier", "suspect", "suspect ended", "later"]);
  expect(payloadsOf(context).map(({ attempt }) => attempt)).toEqual([1, 2, 1]);
  expect(onDeadLetter).not.toHaveBeenCalled();
});

it("it does not wait for ever for a neighbour", async () => {
  await queue.enqueue("a.endless");
  const suspect = vi.fn();
  await queue.work(gatewayOf({ a: { suspect, endless: never } }));
  await counted(queue, { active: 1 });
  expect(suspect).toHaveBeenCalledOnce();
});

it("if it then fails, its one dead letter says why", async () => {
  await queue.work(gatewayOf({ a: { suspect: throwing(new Error("down")) } }), { onDeadLetter });
  await counted(queue, { dead: 1 });
  const letters = [{ attempts: 2, cause: { message: "down" } }];
  expect([await queue.deadLetters.list(), payloadsOf(onDeadLetter)]).toMatchObject([
    letters,
    letters,
  ]);
});

it("if its worker closes on it, it is queued again", async () => {
  const suspect = vi.fn(never);
  const worker = await queue.work(gatewayOf({ a: { suspect } }), { onDeadLetter });
  await patiently(() => expect(suspect).toHaveBeenCalled());
  await worker.close({ timeout: 0 });
  await counted(queue, { waiting: 1 });
});
