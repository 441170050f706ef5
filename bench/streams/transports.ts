import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { parentPort, type Worker } from "node:worker_threads";
import { getRequestListener } from "@hono/node-server";
import { connect } from "@nats-io/transport-node";
import type { Gateway, Transport } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { natsTransport, serveNats } from "busmap/nats";
import { createNodeHandler } from "busmap/node";
import { portTransport, servePort } from "busmap/port";
import { WebSocket, WebSocketServer } from "ws";

interface Ends {
  /** Gives the address at which it serves. */
  serve(gateway: Gateway, natsUrl: string): Promise<string>;
  connect(address: string, worker: Worker): Transport | Promise<Transport>;
}

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export const transports: Record<string, Ends> = {
  "HTTP, Fetch handler": {
    serve: (gateway) => listen(createServer(getRequestListener(createHttpHandler(gateway)))),
    connect: (url) => httpTransport({ url }),
  },
  "HTTP, Node handler": {
    serve: (gateway) => listen(createServer(createNodeHandler(gateway))),
    connect: (url) => httpTransport({ url }),
  },
  NATS: {
    async serve(gateway, servers) {
      await serveNats(gateway, await connect({ servers }));
      return servers;
    },
    connect: async (servers) => natsTransport(await connect({ servers })),
  },
  WebSocket: {
    serve(gateway) {
      const server = createServer();
      new WebSocketServer({ server }).on("connection", (socket) => servePort(gateway, socket));
      return listen(server);
    },
    connect: (url) => portTransport(new WebSocket(url)),
  },
  worker: {
    async serve(gateway) {
      if (parentPort) servePort(gateway, parentPort);
      return "";
    },
    connect: (_, worker) => portTransport(worker),
  },
};
