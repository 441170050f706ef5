// Each function takes the package that it should use, released or current.
import { onTestFinished, vi } from "vitest";
import { z } from "zod";
import { throwing } from "../../support.js";
import { startNats } from "../../transports/nats/nats-server.js";

/** One of each kind of value that every release can send. */
export const RICH_VALUE = {
  date: new Date("2026-01-02T03:04:05.678Z"),
  map: new Map([[{ id: 1 }, new Set([2n ** 80n, -0])]]),
  list: [undefined, null, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY],
  bytes: new Uint8Array([0, 255]),
  bare: Object.assign(Object.create(null), { key: true }),
  text: "Zoë 学生 😀 \r\n\u2028",
};

/** What `Buffer.from("hi")` arrives as. 0.1.0 keeps the bytes, but not the class. */
export const arrivedBuffer = (peers) =>
  peers.some(({ version }) => version === "0.1.0") ? Uint8Array.of(104, 105) : Buffer.from("hi");

export class Money {
  constructor(readonly cents) {}
}

export const types = {
  Money: {
    is: (value) => value instanceof Money,
    encode: ({ cents }) => cents,
    decode: (cents) => new Money(cents),
  },
};

export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 10 });

export function gatewayOf(busmap, handlers) {
  const bus = busmap.createBus({ handlers });
  return busmap.createGateway(bus, { expose: { "*": busmap.unchecked }, onError() {} });
}

export function clientOf(busmap, transport) {
  const bus = busmap.createBus();
  bus.fallback("*", busmap.remote(transport));
  return bus;
}

/** `signals` gets the signal of each call to `student.wait`, which never ends. */
export function createService(busmap) {
  const signals = [];
  const student = {
    add: ({ names }) => names.length,
    echo: (payload) => payload,
    bytes: () => ({ buffer: Buffer.from("hi") }),
    taken: (data, call) => Promise.reject(call.fail("TAKEN", data)),
    broken: throwing(new Error("db-password")),
    busy: throwing(new busmap.BusError("UNAVAILABLE", "student.busy", "Busy.")),
    unsendable: () => ({ format() {} }),
    user: (_, call) => call.context.user,
    wait: (_, { signal }) =>
      new Promise((_, reject) => {
        signals.push(signal);
        signal.addEventListener("abort", () => reject(signal.reason));
      }),
  };
  const bus = busmap.createBus({ handlers: { student, 学生: { "添加/?#%": () => "odd name" } } });
  const expose = { "*": busmap.unchecked, "student.add": z.object({ names: z.string().array() }) };
  return { signals, gateway: busmap.createGateway(bus, { expose, onError() {} }) };
}

/** Starts a server for one test. `open` connects to it with a package's own client. */
export async function natsForTest() {
  const server = await startNats();
  const connections = [];
  onTestFinished(async () => {
    await Promise.all(connections.map((connection) => connection.close()));
    await server.stop();
  });
  const open = async ({ connect }) => {
    const connection = await connect({ servers: server.url });
    connections.push(connection);
    return connection;
  };
  return { url: server.url, open };
}
