// Enters this process's first AsyncLocalStorage store in one command, and prints what each sees.
import { AsyncLocalStorage } from "node:async_hooks";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";

const [servers, concurrency] = process.argv.slice(2);
const storage = new AsyncLocalStorage();
const connection = await connect({ servers });
const queue = await createQueue(connection, { name: "jobs" });
const users = [undefined, "ada", undefined, undefined, undefined, undefined];
for (const [n, user] of users.entries()) await queue.enqueue("a.b", n, { headers: { user } });

const seen = {};
const bus = createBus();
const finished = new Promise((resolve) => {
  bus.handle("a.b", (n) => {
    seen[n] = storage.getStore() ?? "nobody";
    if (Object.keys(seen).length === users.length) resolve();
  });
});
const worker = await queue.work(createGateway(bus, { expose: { "a.b": unchecked } }), {
  concurrency: Number(concurrency),
  context: ({ headers }) => void (headers.get("user") && storage.enterWith(headers.get("user"))),
});
await finished;
console.log(Object.values(seen).join());
await worker.close();
await connection.close();
