// Enters this process's first AsyncLocalStorage store in one call, and prints what each call sees.
import { AsyncLocalStorage } from "node:async_hooks";
import { createBus } from "busmap";
import { serveAndCall } from "./serve-and-call.js";

const [handler, place] = process.argv.slice(2);
const storage = new AsyncLocalStorage();
let isFirst = true;
function enterAt(here) {
  if (here !== place || !isFirst) return;
  isFirst = false;
  storage.enterWith("ada");
}

const bus = createBus();
async function* produce(seenByHandler) {
  enterAt("producer");
  yield seenByHandler ?? storage.getStore() ?? "nobody";
}
bus.handle("feed.who", () => produce(storage.getStore()));
bus.use((_, next) => enterAt("middleware") ?? next());

const context = () => enterAt("context");
const { server, client } = await serveAndCall(handler, bus, { context });
const seen = [];
while (seen.length < 4) for await (const user of await client.send("feed.who")) seen.push(user);
console.log(seen.join(" "));
server.close();
