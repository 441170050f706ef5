import { millis } from "@nats-io/nats-core";
import { type Connection, checkConnection } from "../transports/nats/connection.js";
import type { CommandMap } from "../types/valid-map.js";
import { createDeadLetters } from "./dead-letters.js";
import { createDelayedStream, type DelayedStream } from "./delayed-stream.js";
import { createEnqueue } from "./enqueue.js";
import { withBusErrors } from "./jetstream-errors.js";
import { readSettings } from "./settings.js";
import { hasDelays, openStreams, type Streams } from "./streams.js";
import type { Queue, QueueCounts, QueueOptions } from "./types.js";
import { startWorker } from "./worker/worker.js";

/** Counts by consumer, because after a crash server 2.9 can keep finished commands in a stream. */
async function countCommands(
  { work, dead, workers }: Streams,
  delayed: DelayedStream,
): Promise<QueueCounts> {
  // The reads follow the order in which commands move, so that no moving command is missed.
  const consumers = hasDelays(await work.info()) ? delayed.consumers : [];
  const delays = await Promise.all(consumers.map((consumer) => consumer.info()));
  const ready = await workers.info();
  const { state } = await dead.info();
  return {
    waiting: ready.num_pending,
    active: ready.num_ack_pending,
    delayed: delays.reduce((sum, info) => sum + info.num_pending + info.num_ack_pending, 0),
    dead: state.messages,
  };
}

const CREATION_OPTIONS = ["ackWait", "duplicateWindow", "replicas"] as const;

/** A difference is not an error, because an operator may have changed the queue on purpose. */
async function warnOfIgnoredOptions(streams: Streams, options: QueueOptions): Promise<void> {
  const given = CREATION_OPTIONS.filter((option) => options[option] !== undefined);
  if (!given.length) return;
  const { settings, work, workers } = streams;
  const [stream, consumer] = await Promise.all([work.info(), workers.info()]);
  const stored = {
    ackWait: millis(consumer.config.ack_wait ?? 0),
    duplicateWindow: millis(stream.config.duplicate_window),
    replicas: stream.config.num_replicas,
  };
  for (const option of given.filter((option) => stored[option] !== settings[option]))
    console.warn(
      `The queue "${settings.name}" already exists with ${option}: ${stored[option]}, so ${option}: ${settings[option]} is ignored. Change it on the server, or remove the option.`,
    );
}

/**
 * Opens a durable queue of commands on JetStream, creating its streams if they are missing.
 *
 * @example
 * ```ts
 * import { createQueue } from "busmap/nats";
 * const queue = await createQueue<Commands>(connection, { name: "payments" });
 * await queue.enqueue("pay.card", { cents: 500 }, { id: "order-17" });
 * await queue.enqueue("pay.card", { cents: 900 }, { delay: 60_000 });
 * const worker = await queue.work(gateway);
 * ```
 */
export async function createQueue<Commands extends CommandMap<Commands>>(
  connection: Connection,
  options: QueueOptions,
): Promise<Queue<Commands>> {
  checkConnection("createQueue", connection);
  const settings = readSettings(options);
  const streams = await withBusErrors(settings.name, "be opened", async () => {
    const opened = await openStreams(connection, settings);
    await warnOfIgnoredOptions(opened, options);
    return opened;
  });
  const delayed = createDelayedStream(streams);
  return {
    enqueue: createEnqueue(streams, delayed) as Queue<Commands>["enqueue"],
    work: (gateway, options) => startWorker(streams, delayed, gateway, options),
    counts: () =>
      withBusErrors(settings.name, "count its commands", () => countCommands(streams, delayed)),
    deadLetters: createDeadLetters(streams),
  };
}
