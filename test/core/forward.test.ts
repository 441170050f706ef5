import { BusError, createBus, forward } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { expect, it } from "vitest";
import { rejectionOf, throwing } from "../support.js";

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
