// Enters this process's first AsyncLocalStorage store in one call, and prints what later calls see.
import { AsyncLocalStorage } from "node:async_hooks";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { bridgeEvents, natsTransport, serveNats } from "busmap/nats";

const [url, place] = process.argv.slice(2);
const storage = new AsyncLocalStorage();
const [serving, calling] = [await connect({ servers: url }), await connect({ servers: url })];
const enterAt = (here, user) => void (here === place && user && storage.enterWith(user));
const who = () => storage.getStore() ?? "nobody";

const bus = createBus();
const heard = [];
bus.handle("a.who", (user) => enterAt("handler", user) ?? who());
bus.handle("a.stream", async function* (user) {
  yield enterAt("producer", user) ?? who();
});
bus.on("a.event", (user) => heard.push(enterAt("listener", user) ?? who()));

const gateway = createGateway(bus, { expose: { "a.*": unchecked } });
await bridgeEvents(bus, serving, { events: ["a.event"] });
await serveNats(gateway, serving, {
  async context({ headers }) {
    enterAt("context", headers.get("user"));
    await serving.flush();
    enterAt("context, after a wait", headers.get("user"));
  },
});

const client = createBus();
const headers = ({ payload }) => ({ user: payload });
client.fallback("*", remote(natsTransport(calling, { headers })));

async function seenBy(user) {
  calling.publish("busmap.event.a.event", JSON.stringify(user));
  const seen = [await client.send("a.who", user)];
  for await (const item of await client.send("a.stream", user)) seen.push(item);
  return [...seen, heard.pop()];
}

await seenBy("ada");
console.log(JSON.stringify([...(await seenBy()), ...(await seenBy())]));
await Promise.all([serving.close(), calling.close()]);
