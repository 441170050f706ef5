// One contestant's commands a second, enqueued and worked off.
import { equal } from "node:assert/strict";
import { type JsMsg, jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createQueue } from "busmap/nats";
import { deleteStreams, fill } from "./load.js";

interface Mail {
  id: number;
  to: string;
}
type Commands = { "mail.send": { payload: Mail } };
type Handler = (mail: Mail) => Promise<void>;

interface Contestant {
  enqueue(mail: Mail): Promise<unknown>;
  work(handler: Handler, concurrency: number): Promise<{ close(): Promise<unknown> }>;
}

const COMMANDS = 10_000;
const STREAM = "busmap_mail_work";
const [servers = "", name = ""] = process.argv.slice(2);
const connection = await connect({ servers });
const manager = await jetstreamManager(connection);

async function open(): Promise<Contestant> {
  const queue = await createQueue<Commands>(connection, { name: "mail" });
  const client = jetstream(connection);
  if (name === "busmap") {
    return {
      enqueue: (mail) => queue.enqueue("mail.send", mail),
      work(handler, concurrency) {
        const bus = createBus<Commands>();
        bus.handle("mail.send", handler);
        const gateway = createGateway(bus, { expose: { "mail.send": unchecked } });
        return queue.work(gateway, { concurrency });
      },
    };
  }
  return {
    enqueue: (mail) => client.publish("busmap.queue.mail.work.mail.send", JSON.stringify(mail)),
    async work(handler, concurrency) {
      const consumer = await client.consumers.get(STREAM, "workers");
      const run = (message: JsMsg) => handler(message.json()).then(() => message.ack());
      if (name.includes("no limit")) {
        const callback = (message: JsMsg): void => void run(message);
        return consumer.consume({ max_messages: concurrency, callback });
      }
      const messages = await consumer.consume({ max_messages: concurrency });
      runLimited(messages, concurrency, run);
      return messages;
    },
  };
}

async function runLimited(
  messages: AsyncIterable<JsMsg>,
  concurrency: number,
  run: (message: JsMsg) => Promise<void>,
): Promise<void> {
  let running = 0;
  let wake = (): void => {};
  for await (const message of messages) {
    running++;
    run(message).then(() => {
      running--;
      wake();
    });
    if (running === concurrency)
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
  }
}

async function rateOf(action: () => Promise<void>): Promise<number> {
  const started = performance.now();
  await action();
  return (COMMANDS * 1000) / (performance.now() - started);
}

async function pass(concurrency: number): Promise<{ enqueueing: number; working: number }> {
  const contestant = await open();
  const enqueueing = await rateOf(() =>
    fill(COMMANDS, (id) => contestant.enqueue({ id, to: "ada@example.com" })),
  );
  const seen = new Set<number>();
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });
  const handler: Handler = async ({ id }) => {
    if (seen.add(id).size === COMMANDS) finish();
  };
  let worker: { close(): Promise<unknown> } | undefined;
  const working = await rateOf(async () => {
    worker = await contestant.work(handler, concurrency);
    await finished;
    while ((await manager.streams.info(STREAM)).state.messages);
  });
  await worker?.close();
  equal((await manager.consumers.info(STREAM, "workers")).delivered.consumer_seq, COMMANDS);
  await deleteStreams(connection);
  return { enqueueing, working };
}

await pass(100);
const narrow = await pass(10);
const wide = await pass(100);
console.log(
  JSON.stringify({
    "Queue: enqueueing": (narrow.enqueueing + wide.enqueueing) / 2,
    "Queue: working at concurrency 10": narrow.working,
    "Queue: working at concurrency 100": wide.working,
  }),
);
await connection.close();
