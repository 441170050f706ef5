import { check } from "../errors/raise.js";
import { checkCount, checkMilliseconds } from "../support/options.js";
import { type Connection, checkConnection } from "../transports/nats/connection.js";
import { maxPayload, publishOptions } from "../transports/nats/messages.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "../transports/nats/subjects.js";
import type { CommandMap } from "../types/valid-map.js";
import { headerEntries } from "../wire/headers.js";
import { createDeadLetters } from "./dead-letters.js";
import { storedCommand } from "./stored-format.js";
import { onJetStream, openStreams } from "./streams.js";
import type { Enqueued, EnqueueOptions, Queue, QueueOptions } from "./types.js";
import { startWorker } from "./worker.js";

/**
 * Opens a durable queue of commands on JetStream, creating its streams if they are missing.
 *
 * @example
 * ```ts
 * import { createQueue } from "busmap/nats";
 * const queue = await createQueue<Commands>(connection, { name: "payments" });
 * await queue.enqueue("pay.card", { cents: 500 }, { id: "order-17" });
 * const worker = await queue.work(gateway);
 * ```
 */
export async function createQueue<Commands extends CommandMap<Commands>>(
  connection: Connection,
  options: QueueOptions,
): Promise<Queue<Commands>> {
  const {
    name: queue,
    prefix = DEFAULT_PREFIX,
    attempts = 5,
    delay = 1000,
    maxDelay = Math.max(delay, 300_000),
    ackWait = 30_000,
    duplicateWindow = 120_000,
    replicas = 1,
  } = options ?? {};
  checkConnection("createQueue", connection);
  const isValidName = typeof queue === "string" && /^[\w-]{1,100}$/.test(queue);
  check(isValidName, "createQueue", "needs a name of up to 100 letters, digits, - and _");
  checkSubject(prefix);
  checkCount(queue, "attempts", attempts);
  checkCount(queue, "replicas", replicas);
  checkMilliseconds(queue, "delay", delay, 0);
  checkMilliseconds(queue, "maxDelay", maxDelay, 0);
  checkMilliseconds(queue, "ackWait", ackWait, 100);
  checkMilliseconds(queue, "duplicateWindow", duplicateWindow, 100);

  const streams = await onJetStream(queue, "could not be opened", () =>
    openStreams(connection, { name: queue, prefix, ackWait, duplicateWindow, replicas }),
  );

  const enqueue = (name: string, payload?: unknown, options?: EnqueueOptions): Promise<Enqueued> =>
    onJetStream(name, "may not have been stored. Enqueue it again, with an id", async () => {
      const { id, headers } = options ?? {};
      checkSubjectName(name);
      check(
        id === undefined || (typeof id === "string" && id),
        name,
        "needs its id to be non-empty text",
      );
      const message = storedCommand(
        name,
        payload,
        id,
        headerEntries(headers),
        maxPayload(connection),
      );
      const subject = streams.work.subjectPrefix + name;
      const { duplicate } = await streams.client.publish(
        subject,
        message.data,
        publishOptions(message),
      );
      return { duplicate };
    });

  return {
    enqueue: enqueue as Queue<Commands>["enqueue"],
    work: (gateway, options) =>
      startWorker(queue, streams, { attempts, delay, maxDelay }, gateway, options),
    deadLetters: createDeadLetters(queue, streams),
  };
}
