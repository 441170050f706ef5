// A server that must discard a file stream which then fails. An unhandled error would end this process.
import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createBus } from "busmap";
import { serveAndCall } from "./serve-and-call.js";

const [handler, fault] = process.argv.slice(2);
const caller = new AbortController();
let onClosed;
const closed = new Promise((resolve) => {
  onClosed = () => resolve("closed");
});

const bus = createBus();
bus.handle("feed.ping", () => "alive");
bus.handle("feed.file", async (leaves, { signal }) => {
  if (!leaves) return createReadStream("missing").on("close", onClosed);
  caller.abort();
  await once(signal, "abort");
  return createReadStream(process.execPath, { signal }).on("close", onClosed);
});

const { server, client } = await serveAndCall(handler, bus, {
  maxStreams: fault === "over maxStreams" ? 0 : undefined,
  shutdown: fault === "after shutdown" ? AbortSignal.abort() : undefined,
});

async function call() {
  if (fault !== "that the caller does not accept")
    return client.trySend("feed.file", fault.endsWith("has left"), { signal: caller.signal });
  const headers = { "content-type": "application/json", accept: "application/json" };
  const url = `http://127.0.0.1:${server.address().port}/feed.file`;
  return (await fetch(url, { method: "POST", headers })).json();
}

console.log([(await call()).error.code, await closed, await client.send("feed.ping")].join(", "));
server.close();
server.closeAllConnections();
