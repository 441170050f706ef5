// For child processes, which cannot use the helpers that need vitest.
import { once } from "node:events";
import { createServer } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";

/** Serves the module `feed` on loopback with the named handler, and gives a bus that calls it. */
export async function serveAndCall(handler, bus, options) {
  const gateway = createGateway(bus, { expose: { "feed.*": unchecked } });
  const server = createServer(
    handler === "createNodeHandler"
      ? createNodeHandler(gateway, options)
      : getRequestListener(createHttpHandler(gateway, options)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = createBus();
  client.fallback("*", remote(httpTransport({ url: `http://127.0.0.1:${server.address().port}` })));
  return { server, client };
}
