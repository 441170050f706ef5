// Enters this process's first AsyncLocalStorage store in one call, and prints what other calls see.
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { portTransport, servePort } from "busmap/port";
import { WebSocket, WebSocketServer } from "ws";

const storage = new AsyncLocalStorage();
let hasEntered = false;

function whoIsAt(place) {
  if (place === process.argv[2] && !hasEntered) storage.enterWith("ada");
  hasEntered ||= place === process.argv[2];
  return storage.getStore() ?? "nobody";
}

const bus = createBus();
bus.handle("a.who", () => {
  const atHandler = whoIsAt("handler");
  return (async function* () {
    yield [atHandler, whoIsAt("producer")];
  })();
});

const listener = new WebSocketServer({ host: "127.0.0.1", port: 0 });
listener.on("connection", (socket) => {
  const context = () => void whoIsAt("context");
  servePort(createGateway(bus, { expose: { "a.who": unchecked } }), socket, { context });
});
await once(listener, "listening");
const socket = new WebSocket(`ws://127.0.0.1:${listener.address().port}`);
const client = createBus();
client.fallback("a", remote(portTransport(socket)));

const ask = async () => (await (await client.send("a.who")).next()).value;
const [first, beside] = await Promise.all([ask(), ask()]);
console.log(JSON.stringify({ first: first[1], others: [...beside, ...(await ask())] }));
socket.close();
listener.close();
