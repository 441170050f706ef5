import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { createClient } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { portTransport, servePort } from "busmap/port";
import { describe, onTestFinished } from "vitest";
import { testConformance } from "./conformance.js";
import { MAX_BYTES } from "./conformance-setup.js";
import { channel, socketPair } from "./port/support.js";

const overHttp = (createListener) => async (gateway, options, client) => {
  const shutdown = new AbortController();
  const server = createServer(createListener(gateway, { ...options, shutdown: shutdown.signal }));
  const cut = () => server.close().closeAllConnections();
  onTestFinished(cut);
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const close = async () => {
    shutdown.abort();
    // Node would keep a connection that falls idle after `close` for its keep-alive time.
    const sweep = setInterval(() => server.closeIdleConnections(), 5);
    await once(server.close(), "close");
    clearInterval(sweep);
  };
  return { transport: httpTransport({ ...client, url, maxReplyBytes: MAX_BYTES }), close, cut };
};

function overPorts([near, far], gateway, options, client) {
  const server = servePort(gateway, far, options);
  return {
    transport: portTransport(near, { ...client, maxReplyBytes: MAX_BYTES }),
    close: () => server.close().then(() => far.close()),
  };
}

describe("the Fetch handler", () =>
  testConformance(overHttp((...given) => getRequestListener(createHttpHandler(...given)))));

describe("the Node handler", () => testConformance(overHttp(createNodeHandler)));

describe("createClient", () => testConformance(overHttp(createNodeHandler), createClient));

describe("a MessageChannel", () =>
  testConformance(async (...given) => {
    const ports = channel();
    return { ...overPorts(ports, ...given), cut: () => ports[1].close(), hasNoSizeLimit: true };
  }));

describe("a WebSocket", () =>
  testConformance(async (...given) => {
    const sockets = await socketPair();
    return { ...overPorts(sockets, ...given), cut: () => sockets[1].terminate() };
  }));
