// What every release since 0.2.0 has: ports, streams and custom types.
import { describe, expect, it, onTestFinished } from "vitest";
import { drain } from "../../support.js";
import { channel, socketPair } from "../../transports/port/support.js";
import { testCalls } from "./calls.js";
import { serveHttp } from "./http.js";
import {
  clientOf,
  createService,
  eventually,
  gatewayOf,
  Money,
  natsForTest,
  RICH_VALUE,
  types,
} from "./peers.js";

// Each of these serves a gateway with the `server` package, and returns a transport of the `caller`.
const overHttp = (handler) => async (caller, server, gateway) =>
  caller.httpTransport({ url: await serveHttp(server, handler, gateway, { types }), types });

async function overNats(caller, server, gateway) {
  const { open } = await natsForTest();
  await server.serveNats(gateway, await open(server), { types });
  return caller.natsTransport(await open(caller), { types });
}

const overPorts = (createPorts) => async (caller, server, gateway) => {
  const [near, far] = await createPorts();
  const serving = server.servePort(gateway, far, { types, context: () => ({ user: "ada" }) });
  onTestFinished(() => serving.close({ timeout: 0 }));
  return caller.portTransport(near, { types });
};

const PORTS = { "a MessageChannel": overPorts(channel), "a WebSocket": overPorts(socketPair) };
const TRANSPORTS = {
  "the Fetch handler": overHttp("createHttpHandler"),
  "the Node handler": overHttp("createNodeHandler"),
  NATS: overNats,
  ...PORTS,
};

/** Between threads, 0.2.0 gives a prototype to an object that has none. */
const richValueFor = (transport) =>
  transport === "a MessageChannel" ? { ...RICH_VALUE, bare: { key: true } } : RICH_VALUE;

export function testStreamsAndTypes(pair) {
  describe.each(Object.entries(PORTS))("a call over %s", (name, connect) =>
    testCalls(
      pair,
      async () => {
        const [caller, server] = pair();
        const { gateway, signals } = createService(server);
        return { client: clientOf(caller, await connect(caller, server, gateway)), signals };
      },
      richValueFor(name),
    ),
  );

  describe.each(Object.entries(TRANSPORTS))("over %s", (name, connect) => {
    async function start(test) {
      const [caller, server] = pair();
      return clientOf(caller, await connect(caller, server, gatewayOf(server, { test })));
    }

    it("a custom type arrives as itself, there and back", async () => {
      const client = await start({
        double: ({ price }) => [price instanceof Money, new Money(price.cents * 2)],
      });
      expect(await client.send("test.double", { price: new Money(5) })).toStrictEqual([
        true,
        new Money(10),
      ]);
    });

    it("a stream longer than its window arrives whole, and then its declared error", async () => {
      const items = [
        richValueFor(name),
        new Money(5),
        ...Array.from({ length: 500 }, (_, index) => index),
      ];
      const client = await start({
        async *items(_, call) {
          yield* items;
          throw call.fail("ENOUGH", 1n);
        },
      });
      const read = await drain(await client.send("test.items"));
      expect([read.items, read.error.code, read.error.data]).toStrictEqual([items, "ENOUGH", 1n]);
    });

    it("a reader that leaves aborts the producer", async () => {
      let seen;
      const client = await start({
        async *idle(_, { signal }) {
          seen = signal;
          yield "first";
          await new Promise((resolve) => signal.addEventListener("abort", resolve));
        },
      });
      for await (const _ of await client.send("test.idle")) break;
      await eventually(() => expect(seen.aborted).toBe(true));
    });
  });
}
