import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import { onTestFinished } from "vitest";

/** Serves a Node listener on loopback until the test ends, and gives its origin. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

export const serveFetch = (handler) => listen(getRequestListener(handler));

export function clientOf(options) {
  const client = createBus();
  client.fallback("*", remote(httpTransport(options)));
  return client;
}
