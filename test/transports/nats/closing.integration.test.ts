import { createBus } from "busmap";
import { bridgeEvents, serveNats } from "busmap/nats";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { deferred, never, tick } from "../../support.js";
import { eventually } from "../call-sites.js";
import {
  clientOf,
  codeOf,
  gatewayOf,
  natsForTest,
  range,
  subscriptionsOf,
  untilDown,
} from "./support.js";

let nats;
let connection;
let other;

beforeEach(async () => {
  nats = await natsForTest();
  // The client gives up its own waits only when it next dials, which this puts out of reach.
  connection = await nats.open({ reconnectTimeWait: 600_000 });
  other = await nats.open();
});

async function roundTrips() {
  for (const _ of range(5)) for (const each of [other, connection]) await each.flush();
}

describe.each([
  ["a server", () => serveNats(gatewayOf({ a: { b: () => 1 } }), connection)],
  ["a bridge", () => bridgeEvents(createBus(), connection, { events: ["a.b"] })],
])("%s closes, and leaves no subscription,", (_, open) => {
  it.each([
    ["while NATS is down", () => nats.kill().then(() => untilDown(connection))],
    ["as NATS goes down", () => void nats.kill()],
    ["while NATS is frozen", () => nats.freeze()],
  ])("%s", async (_, fault) => {
    const running = await open();
    await fault();
    await running.close();
    expect(subscriptionsOf(connection)).toBe(0);
  });

  it("after its connection has", async () => {
    const running = await open();
    await connection.close();
    await expect(running.close({ timeout: 600_000 })).resolves.toBeUndefined();
  });

  it("many times over on one connection", async () => {
    for (const _ of range(20)) await (await open()).close();
    expect([subscriptionsOf(connection), connection.protocol.listeners.length]).toEqual([0, 1]);
  });

  it("if it cannot open", async () => {
    connection = other;
    await nats.kill();
    await expect(open()).rejects.toThrow("disconnected");
    expect(subscriptionsOf(connection)).toBe(0);
  });
});

describe("a server's timeout", () => {
  it("aborts running calls, answers every caller, and starts no waiting call", async () => {
    const stuck = vi.fn(never);
    const server = await serveNats(gatewayOf({ a: { stuck } }), connection, { concurrency: 2 });
    const client = clientOf(other, { timeout: 600_000 });
    const calls = range(4).map(() => client.trySend("a.stuck").then(codeOf));
    await roundTrips();
    await server.close({ timeout: 50 });
    expect(await Promise.all(calls)).toEqual(Array(4).fill("UNAVAILABLE"));
    expect(stuck.mock.calls.map(([, call]) => call.signal.aborted)).toEqual([true, true]);
    expect(subscriptionsOf(connection)).toBe(0);
  });

  it("is not waited out once the calls are done, and can hurry an earlier close", async () => {
    const gateway = gatewayOf({ a: { stuck: never } });
    await (await serveNats(gateway, connection)).close({ timeout: 600_000 });
    const server = await serveNats(gateway, connection);
    const call = clientOf(other, { timeout: 600_000 }).trySend("a.stuck");
    await roundTrips();
    await Promise.all([server.close(), server.close({ timeout: 0 })]);
    expect(codeOf(await call)).toBe("UNAVAILABLE");
  });

  it("leaves unrun a request that NATS delivers after it", async () => {
    const late = vi.fn();
    const server = await serveNats(gatewayOf({ a: { late } }), connection);
    // Freezing the server would not do, because it can still deliver before the signal stops it.
    const { socket } = connection.protocol.transport;
    socket.pause();
    other.publish("busmap.a.late");
    await vi.waitUntil(() => socket.readableLength, 20_000);
    await server.close({ timeout: 20 });
    socket.resume();
    await roundTrips();
    expect(late).not.toHaveBeenCalled();
  });

  it("is refused if it is nonsense, and the server goes on", async () => {
    const server = await serveNats(gatewayOf({ a: { b: () => 1 } }), connection);
    await expect(server.close({ timeout: -1 })).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
    expect(await clientOf(other).send("a.b")).toBe(1);
  });
});

describe("a bridge's close", () => {
  async function bridged(listener, events = ["a.b", "a.then"]) {
    const onError = vi.fn();
    const bus = createBus({ onError });
    const heard = vi.fn(listener);
    bus.on("a.b", heard);
    const bridge = await bridgeEvents(bus, connection, { events });
    return { bus, bridge, heard, onError };
  }

  it("waits for listeners, whose failures go to the bus and whose events still go out", async () => {
    const gate = deferred();
    const { bus, bridge, heard, onError } = await bridged(async (n) => {
      await gate.promise;
      if (n === 1) throw new Error("late");
      bus.emit("a.then", n);
    });
    const sent = vi.fn();
    other.subscribe("busmap.event.a.then", { callback: (_, message) => sent(message.json()) });
    for (const n of [1, 2]) other.publish("busmap.event.a.b", `${n}`);
    await eventually(() => expect(heard).toHaveBeenCalledTimes(2));

    const closed = vi.fn();
    const closing = bridge.close().then(closed);
    await roundTrips();
    other.publish("busmap.event.a.b", "3");
    await roundTrips();
    expect(closed).not.toHaveBeenCalled();
    gate.resolve();
    await closing;
    await connection.close();
    expect(onError.mock.calls.map(([{ message }]) => message)).toEqual(["late"]);
    await eventually(() => expect(sent.mock.calls).toEqual([[2]]));
    expect(heard).toHaveBeenCalledTimes(2);
  });

  it("sends nothing more when it has no listener to wait for", async () => {
    const { bus, bridge } = await bridged();
    const closing = bridge.close();
    bus.emit("a.b", 1);
    await closing;
    expect(connection.stats().outMsgs).toBe(0);
  });

  it("can be awaited by the listener that starts it", async () => {
    const done = deferred();
    const { bridge } = await bridged(async () => done.resolve(await bridge.close()));
    other.publish("busmap.event.a.b");
    await done.promise;
    expect(subscriptionsOf(connection)).toBe(0);
  });

  it("gives up on a listener at its timeout", async () => {
    const { bridge, heard } = await bridged(never);
    other.publish("busmap.event.a.b");
    await eventually(() => expect(heard).toHaveBeenCalled());
    await expect(bridge.close({ timeout: 20 })).resolves.toBeUndefined();
  });

  it("emits nothing after its timeout", async () => {
    const gate = deferred();
    const slow = z.number().refine(() => gate.promise);
    const { bridge, heard } = await bridged(undefined, { "a.b": slow });
    for (const n of range(3)) other.publish("busmap.event.a.b", `${n}`);
    await roundTrips();
    await bridge.close({ timeout: 20 });
    gate.resolve(true);
    await tick();
    expect(heard).not.toHaveBeenCalled();
  });
});
