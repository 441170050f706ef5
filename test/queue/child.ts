// A worker in a process of its own, for a test to stop or kill.
import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";

const { servers, journal, queue, takes = 2, diesOnMove } = JSON.parse(process.env.SETTINGS);
const log = (word, n) => appendFileSync(journal, `${word} ${n}\n`);
const die = () => process.kill(process.pid, "SIGKILL");

const bus = createBus();
bus.handle("job.run", async ({ n, due = 0, fails, kills }) => {
  log(Date.now() < due ? "early" : "start", n);
  if (fails) throw new Error("broken");
  await sleep(kills ? 100 : takes);
  if (kills) die();
  log("done", n);
});

const gateway = createGateway(bus, { expose: { "job.run": unchecked }, onError() {} });
const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 50 });

if (diesOnMove) {
  const publish = connection.publish.bind(connection);
  const fatal = {
    "before the copy": /\.work\.job\.run$/,
    "after the copy": /^\$JS\.ACK\.\w+_delayed/,
  }[diesOnMove];
  connection.publish = (subject, data, options) =>
    fatal.test(subject) && typeof data !== "string" ? die() : publish(subject, data, options);
}

const onDeadLetter = ({ payload }) => log("dead", payload.n);
const startWorker = () =>
  createQueue(connection, queue)
    .then((jobs) => jobs.work(gateway, { concurrency: 20, onDeadLetter }))
    // A cluster may be in the middle of an election.
    .catch((error) =>
      error.code === "UNAVAILABLE" ? sleep(100).then(startWorker) : Promise.reject(error),
    );
const worker = await startWorker();

process.once("SIGTERM", async () => {
  await worker.close();
  await connection.close();
});
console.log("ready");
