// A worker in a process of its own, for a test to stop or kill.
import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";

const { url, journal, queue, hang } = JSON.parse(process.env.SETTINGS);

const bus = createBus();
bus.handle("job.run", async (n) => {
  if (journal) appendFileSync(journal, `start ${n}\n`);
  await sleep(hang ? 600_000 : 2);
  if (journal) appendFileSync(journal, `done ${n}\n`);
  return process.pid;
});

const gateway = createGateway(bus, { expose: { "job.run": unchecked }, onError() {} });
const connection = await connect({ servers: url, maxReconnectAttempts: -1, reconnectTimeWait: 50 });
const running = await (await createQueue(connection, queue)).work(gateway, { concurrency: 20 });

process.once("SIGTERM", async () => {
  await running.close();
  await connection.close();
});
console.log("ready");
