import { PassThrough } from "node:stream";
import { createBus, iterate, scope } from "busmap";
import { retry, timeout } from "busmap/middleware";
import { describe, expect, it, vi } from "vitest";
import { abortListeners, deferred, drain, rejectionOf, throwing, tick } from "../support.js";

const failure = new Error("The commit failed");
const failAfter = (_, next) => next().then(throwing(failure));
const passOn = async (_, next) => next();

/** A stream that counts how often it was closed. */
function counted() {
  const stream = {
    next: async () => ({ done: true }),
    return: vi.fn(async () => ({ done: true })),
    [Symbol.asyncIterator]: () => stream,
  };
  return stream;
}

const closedOnce = async (stream) => {
  await vi.waitFor(() => expect(stream.return).toHaveBeenCalled());
  await tick();
  expect(stream.return).toHaveBeenCalledOnce();
};

describe("a stream that middleware drops by failing is closed once", () => {
  const failAtOnce = (_, next) => {
    next();
    throw failure;
  };
  const late = (_, next) => tick().then(() => next({ context: { late: true } }));

  it.each([
    ["alone", [failAfter]],
    ["between others", [passOn, failAfter, passOn]],
    ["around one that starts late", [failAfter, late, passOn]],
    ["before the stream exists", [failAtOnce, passOn]],
    ["around timeout", [failAfter, timeout(20_000)]],
    ["inside timeout", [timeout(20_000), failAfter]],
  ])("%s", async (_, middleware) => {
    const [bus, stream, { signal }] = [createBus(), counted(), new AbortController()];
    for (const each of middleware) bus.use(each);
    bus.handle("a.b", async () => stream);
    expect(await rejectionOf(bus.send("a.b", 0, { signal }))).toBe(failure);
    await closedOnce(stream);
    expect(abortListeners(signal)).toBe(0);
  });

  it("for each of its calls of next", async () => {
    const [bus, first, second] = [createBus(), counted(), counted()];
    bus.use((_, next) => Promise.all([next(), next()]).then(throwing(failure)));
    bus.handle("a.b", vi.fn(() => second).mockReturnValueOnce(first));
    await rejectionOf(bus.send("a.b"));
    await Promise.all([first, second].map(closedOnce));
  });

  it("as the step of a scope, or around one", async () => {
    for (const [outer, step] of [
      [passOn, failAfter],
      [failAfter, passOn],
    ]) {
      const [bus, stream] = [createBus(), counted()];
      bus.use(outer);
      scope(bus, step).handle("a.b", () => stream);
      await rejectionOf(bus.send("a.b"));
      await closedOnce(stream);
    }
  });

  it("and the stream of the next attempt stays open", async () => {
    const [bus, first, second] = [createBus(), counted(), counted()];
    bus.use(retry({ delay: 0 }));
    bus.use(vi.fn(passOn).mockImplementationOnce(failAfter));
    bus.handle("a.b", vi.fn(() => second).mockReturnValueOnce(first));
    expect(await bus.send("a.b")).toBe(second);
    await closedOnce(first);
    expect(second.return).not.toHaveBeenCalled();
  });
});

it("a subscription that a failing stream never read ends under timeout", async () => {
  const bus = createBus();
  let changes;
  bus.use(timeout(20_000));
  bus.handle("a.b", async function* (_, { signal }) {
    changes = iterate(bus, "e.x", { signal });
    yield await Promise.reject(failure);
    yield* changes;
  });
  await drain(await bus.send("a.b"));
  expect(await drain(changes)).toEqual({ items: [], error: failure });
});

it("a Node stream that arrives after its caller has gone is destroyed, and its error is heard", async () => {
  const [bus, caller, opening, stream] = [
    createBus(),
    new AbortController(),
    deferred(),
    new PassThrough(),
  ];
  bus.handle("a.b", () => opening.promise);
  const sent = rejectionOf(bus.send("a.b", 0, caller));
  caller.abort();
  await sent;
  opening.resolve(stream);
  await vi.waitFor(() => expect(stream.destroyed).toBe(true));
  expect(() => stream.emit("error", failure)).not.toThrow();
});

it("collect closes the other streams when one handler fails", async () => {
  const [bus, stream] = [createBus(), counted()];
  bus.handle("a.b", () => stream, { shared: true });
  bus.handle("a.b", throwing(failure), { shared: true });
  await rejectionOf(bus.collect("a.b"));
  await closedOnce(stream);
});
