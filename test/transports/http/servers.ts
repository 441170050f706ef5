import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { json } from "node:stream/consumers";
import { getRequestListener } from "@hono/node-server";
import { createBus } from "busmap";
import { remote } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { onTestFinished } from "vitest";

/** Serves a Node listener on loopback until the test ends, and returns its origin. */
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

/** Both handlers, each as a function that makes a Node listener from a gateway and options. */
export const HANDLERS = [
  ["createHttpHandler", (...args) => getRequestListener(createHttpHandler(...args))],
  ["createNodeHandler", createNodeHandler],
];

export const JSON_TYPE = { "content-type": "application/json" };
export const RICH_TYPE = { "content-type": "application/vnd.busmap.v1+json" };
export const FIRST_CLIENT = { accept: "application/vnd.busmap.v1+json, application/json" };

/** A call as a plain JSON caller makes it. */
export const postJson = (url, payload, headers = {}) =>
  fetch(url, {
    method: "POST",
    headers: { ...JSON_TYPE, ...headers },
    body: JSON.stringify(payload),
  });

/** Posts the pieces with no content-length, and returns the status and the reply. */
export async function postChunked(url, ...pieces) {
  const headers = { ...JSON_TYPE, "transfer-encoding": "chunked" };
  const sent = request(url, { method: "POST", headers });
  for (const piece of pieces) sent.write(piece);
  const [response] = await once(sent.end(), "response");
  return { status: response.statusCode, ...(await json(response)) };
}

/** A socket on which calls with no payload have been written, and that nothing reads yet. */
export function callOnSocket(origin, ...names) {
  const socket = connect(new URL(origin).port, "127.0.0.1").on("error", () => {});
  for (const name of names)
    socket.write(
      `POST /${name} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\n\r\n`,
    );
  onTestFinished(() => socket.destroy());
  return socket;
}

export function clientOf(options) {
  const client = createBus();
  client.fallback("*", remote(httpTransport(options)));
  return client;
}
