import { expect, it } from "vitest";
import { listen, serveFetch } from "../../transports/http/servers.js";
import { testCalls } from "./calls.js";
import { clientOf, createService } from "./peers.js";

const HANDLERS = {
  createHttpHandler: { serve: serveFetch, user: (request) => request.headers.get("user") },
  createNodeHandler: { serve: listen, user: (request) => request.headers.user },
};

/** Serves a gateway with the named handler until the test ends, and gives its URL. */
export function serveHttp(busmap, handler, gateway, options) {
  const { serve, user } = HANDLERS[handler];
  const context = (request) => ({ user: user(request) });
  return serve(busmap[handler](gateway, { context, ...options }));
}

export function testHttp(pair, handler) {
  async function start(options) {
    const [caller, server] = pair();
    const { gateway, signals } = createService(server);
    const url = await serveHttp(server, handler, gateway, options);
    const transport = caller.httpTransport({ url, headers: { user: "ada" } });
    return { client: clientOf(caller, transport), signals };
  }

  testCalls(pair, start);

  it("gives NO_HANDLER and TOO_LARGE", async () => {
    const { client } = await start({ maxBodyBytes: 100 });
    expect((await client.trySend("student.unknown")).error.code).toBe("NO_HANDLER");
    expect((await client.trySend("student.echo", "x".repeat(200))).error.code).toBe("TOO_LARGE");
  });
}
