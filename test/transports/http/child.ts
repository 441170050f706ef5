// A server and its client in one process, which must exit by itself after the fault that it is given.
import { setTimeout as sleep } from "node:timers/promises";
import { createBus } from "busmap";
import { serveAndCall } from "./serve-and-call.js";

const [handler, fault] = process.argv.slice(2);
const seen = [];

const bus = createBus();
bus.handle("feed.watch", async function* (isIdle, { signal }) {
  try {
    yield "first";
    if (isIdle) await sleep(2 ** 30, undefined, { signal });
    while (true) yield "x".repeat(10_000);
  } finally {
    seen.push("producer closed");
  }
});

const shutdown = new AbortController();
const { server, client } = await serveAndCall(handler, bus, { shutdown: shutdown.signal });

async function read(isIdle, afterItem) {
  try {
    for await (const _ of await client.send("feed.watch", isIdle))
      if (afterItem() === "leave") break;
  } catch (error) {
    seen.push(error.code);
  }
}

const FAULTS = {
  "the loop leaves an idle producer": () => read(true, () => "leave"),
  "the socket is cut in mid-stream": () => read(false, () => server.closeAllConnections()),
  "the server shuts down on an idle producer": () => read(true, () => shutdown.abort()),
  async "the server closes on a reader that never reads"() {
    await (await client.send("feed.watch", false)).next();
    server.closeAllConnections();
  },
};

await FAULTS[fault]();
server.close();
process.on("exit", () => console.log(seen.sort().join(", ")));
