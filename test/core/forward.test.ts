import { Readable } from "node:stream";
import { BusError, createBus, forward, iterate } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { describe, expect, it } from "vitest";
import { drain, rejectionOf, throwing } from "../support.js";

function busWith(inner) {
  const bus = createBus();
  bus.handle("stock.reserve", inner);
  bus.handle("order.place", (n, call) => forward(call, "stock.reserve", n, { context: { b: 2 } }));
  return bus;
}

it("sends as call.send does", async () => {
  const { signal } = new AbortController();
  const bus = busWith((n, call) => [n, call.context, call.signal === signal]);
  const result = await bus.send("order.place", 7, { context: { a: 1 }, signal });
  expect(result).toEqual([7, { a: 1, b: 2 }, true]);
});

it("makes a declared error the outer command's, without naming the inner one outside", async () => {
  const bus = busWith((_, call) => Promise.reject(call.fail("SHORT", { left: 1 })));
  expect((await bus.trySend("order.place")).error).toMatchObject({
    code: "SHORT",
    command: "order.place",
    cause: { command: "stock.reserve" },
  });
  const gateway = createGateway(bus, { expose: { "order.place": unchecked } });
  expect((await gateway.dispatch({ name: "order.place" })).error).toEqual({
    code: "SHORT",
    message: '"order.place" failed with SHORT.',
    data: { left: 1 },
  });
});

it.each([
  new Error("plain"),
  new BusError("INVALID_PAYLOAD", "stock.reserve", "a built-in code"),
  new BusError("SHORT", "stock.deeper", "a third command's"),
])("leaves any other failure alone: $message", async (error) => {
  const bus = busWith(throwing(error));
  expect(await rejectionOf(bus.send("order.place"))).toBe(error);
  expect((await bus.trySend("order.place")).error.code).toBe("HANDLER_FAILED");
});

it("refuses a bus in place of a call", async () => {
  expect((await rejectionOf(forward(createBus(), "a.b"))).message).toContain("a handler's call");
});

describe("over a stream", () => {
  async function* failing(_, call) {
    yield 1;
    throw call.fail("SHORT", 2);
  }

  it.each([failing, (_, call) => ({ [Symbol.asyncIterator]: () => failing(_, call) })])(
    "makes a later declared error the outer command's",
    async (inner) => {
      const items = [];
      const read = async () => {
        for await (const item of await busWith(inner).send("order.place")) items.push(item);
      };
      expect(await rejectionOf(read())).toMatchObject({
        code: "SHORT",
        command: "order.place",
        data: 2,
      });
      expect(items).toEqual([1]);
    },
  );

  it("closes the producer when the loop is left", async () => {
    const events = iterate(createBus(), "*");
    const stream = await busWith(() => events).send("order.place");
    await stream.return();
    expect(await events.next()).toEqual({ done: true });
  });

  it.each([Readable.from([1]), new ReadableStream()])(
    "keeps a native one's identity",
    async (stream) => {
      expect(await busWith(() => stream).send("order.place")).toBe(stream);
    },
  );
});

it("forwards a frozen stream, with its items and its other members", async () => {
  const frozen = Object.freeze({
    total: () => 1,
    async *[Symbol.asyncIterator]() {
      yield "item";
    },
  });
  const stream = await busWith(() => frozen).send("order.place");
  expect([await drain(stream), stream.total(), Object.keys(stream)]).toEqual([
    { items: ["item"] },
    1,
    ["total"],
  ]);
});
