// Ports between two versions: frames that one of them does not know, and both versions on one port.
import { once } from "node:events";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { drain, rejectionOf } from "../../support.js";
import { clientOf, eventually, gatewayOf } from "./peers.js";

function closedAfterTest(ports) {
  onTestFinished(() => {
    for (const port of ports) port.close();
  });
  return ports;
}

const CONNECTIONS = {
  MessageChannel() {
    const { port1, port2 } = new MessageChannel();
    return closedAfterTest([port1, port2]);
  },
  BroadcastChannel: () => closedAfterTest([0, 1].map(() => new BroadcastChannel("busmap"))),
  async WebSocket() {
    const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
    await once(server, "listening");
    const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
    const [[accepted]] = await Promise.all([once(server, "connection"), once(socket, "open")]);
    return closedAfterTest([socket, accepted, server]);
  },
};

/** `pair` returns the calling package, and then the serving one. */
export function testPortPeers(pair) {
  describe.each(Object.keys(CONNECTIONS))("on a %s", (kind) => {
    async function start() {
      const [calling, serving] = pair();
      const [near, far] = await CONNECTIONS[kind]();
      const hang = vi.fn((_, { signal }) => once(signal, "abort"));
      async function* repeat({ item, count }) {
        for (let index = 0; index < count; index++) yield item;
      }
      const handlers = { t: { echo: (payload) => payload, hang, repeat } };
      const serveWith = (busmap) => busmap.servePort(gatewayOf(busmap, handlers), far);
      const callWith = (busmap) => clientOf(busmap, busmap.portTransport(near));
      const server = serveWith(serving);
      return { calling, serving, hang, serveWith, callWith, server, client: callWith(calling) };
    }

    it("sends large values, and streams that are longer than a window", async () => {
      const { client } = await start();
      const large = "x".repeat(300_000);
      expect(await client.send("t.echo", large)).toBe(large);
      for (const [item, count] of [
        [new Date(5), 1000],
        [large, 5],
      ]) {
        const stream = await client.send("t.repeat", { item, count });
        expect(await drain(stream)).toEqual({ items: Array(count).fill(item) });
      }
    });

    it("brings an abort to the handler", async () => {
      const { client, hang } = await start();
      const controller = new AbortController();
      const call = rejectionOf(client.send("t.hang", 0, { signal: controller.signal }));
      await eventually(() => expect(hang).toHaveBeenCalled());
      controller.abort("enough");
      expect(await call).toBe("enough");
      await eventually(() => expect(hang.mock.calls[0][1].signal.aborted).toBe(true));
    });

    it("answers callers of both versions on one port", async () => {
      const { client, callWith, serving } = await start();
      const stream = await client.send("t.repeat", { item: 1, count: 1000 });
      const clients = [client, callWith(serving)];
      const calls = [0, 1, 2, 3].map((n) => clients[n % 2].send("t.echo", n));
      expect(await Promise.all(calls)).toEqual([0, 1, 2, 3]);
      expect(await drain(stream)).toEqual({ items: Array(1000).fill(1) });
    });

    it("goes on with a server of the other version", async () => {
      const { client, server, serveWith, calling } = await start();
      const stream = await client.send("t.repeat", { item: 1, count: Infinity });
      await server.close();
      serveWith(calling);
      expect((await drain(stream)).error.code).toBe("UNAVAILABLE");
      expect(await client.send("t.echo", 2)).toBe(2);
    });
  });
}
