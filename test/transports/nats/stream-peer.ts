// One end of a stream in a process of its own. Once the stream is over it prints what is left, and
// closes its connection, after which it must exit by itself.
import { getEventListeners, once } from "node:events";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { natsTransport, serveNats } from "busmap/nats";

const { url, prefix, role } = JSON.parse(process.env.SETTINGS);
const connection = await connect({ servers: url });
const bus = createBus();
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
const ownTimers = timers();

async function serve() {
  let produced = 0;
  let closed;
  const ended = new Promise((resolve) => {
    closed = resolve;
  });
  bus.handle("s.feed", async function* (length, { signal }) {
    try {
      while (produced < length) yield produced++;
      await once(signal, "abort");
    } finally {
      closed(signal.reason.code);
    }
  });
  const gateway = createGateway(bus, { expose: { "s.feed": unchecked } });
  const server = await serveNats(gateway, connection, { prefix });
  console.log("ready");
  const code = await ended;
  const timersLeft = timers() - ownTimers;
  await server.close();
  return { code, produced, timersLeft, subscriptions: connection.protocol.subscriptions.size() };
}

async function call() {
  const controller = new AbortController();
  const { signal } = controller;
  process.once("SIGTERM", () => controller.abort());
  bus.fallback("*", remote(natsTransport(connection, { prefix })));
  const stream = await bus.send("s.feed", role === "idler" ? 1e9 : 0, { signal });
  console.log("ready");
  if (role === "idler") await once(signal, "abort");
  const code = await stream
    .next()
    .catch((error) => (error === signal.reason ? "aborted" : error.code));
  const listeners = getEventListeners(signal, "abort").length;
  return { code, timersLeft: timers() - ownTimers, listeners };
}

console.log(JSON.stringify(await (role === "server" ? serve() : call())));
await connection.close();
