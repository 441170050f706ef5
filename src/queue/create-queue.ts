import { type Connection, checkConnection } from "../transports/nats/connection.js";
import type { CommandMap } from "../types/valid-map.js";
import { countCommands } from "./counts.js";
import { createDeadLetters } from "./dead-letters.js";
import { createDelayedStream } from "./delayed-stream.js";
import { createEnqueue } from "./enqueue.js";
import { onJetStream } from "./jetstream-errors.js";
import { readSettings } from "./settings.js";
import { openStreams } from "./streams.js";
import type { Queue, QueueOptions } from "./types.js";
import { startWorker } from "./worker/worker.js";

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
  const streams = await onJetStream(settings.name, "be opened", () =>
    openStreams(connection, settings),
  );
  const delayed = createDelayedStream(streams);
  return {
    enqueue: createEnqueue(streams, delayed) as Queue<Commands>["enqueue"],
    work: (gateway, options) => startWorker(streams, delayed, gateway, options),
    counts: () => countCommands(streams, delayed),
    deadLetters: createDeadLetters(streams),
  };
}
