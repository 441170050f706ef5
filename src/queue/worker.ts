import type { JsMsg } from "@nats-io/jetstream";
import type { Gateway } from "../gateway/types.js";
import { backoff } from "../support/backoff.js";
import { checkCount, checkOptionalFunction } from "../support/options.js";
import { isOpen, whileConnected } from "../transports/nats/closing.js";
import { dispatchMessage } from "../transports/nats/incoming.js";
import { maxPayload, publishOptions } from "../transports/nats/messages.js";
import { checkGateway } from "../transports/serving/check-gateway.js";
import { type Closable, closable } from "../transports/serving/closable.js";
import { createPool } from "../transports/serving/pool.js";
import type { Reply, ReplyError } from "../wire/reply.js";
import { checkFormat, deadLetter, MAX_STORED_EXPANSION } from "./stored-format.js";
import { CONSUMER, onJetStream, type Streams } from "./streams.js";
import type { WorkOptions } from "./types.js";

interface RetrySettings {
  readonly attempts: number;
  readonly delay: number;
  readonly maxDelay: number;
}

/** `NO_HANDLER` is here because, during a deployment, the next worker may have the command. */
const WORTH_RETRYING = [
  "HANDLER_FAILED",
  "INVALID_RESULT",
  "TIMEOUT",
  "UNAVAILABLE",
  "ABORTED",
  "NO_HANDLER",
];

/** The shortest pull that the client allows, and so the longest that an idle `close` waits. */
const PULL_MS = 1000;

const NEVER_FINISHED: ReplyError = {
  code: "HANDLER_FAILED",
  message: "The last attempt never reported back: its worker died or lost its connection.",
};

export async function startWorker<Context>(
  queue: string,
  streams: Streams,
  { attempts, delay, maxDelay }: RetrySettings,
  gateway: Gateway<Context>,
  { concurrency = 10, context }: WorkOptions<Context> = {},
): Promise<Closable> {
  const { connection, client, work, dead, ackWait } = streams;
  checkGateway(queue, gateway);
  checkCount(queue, "concurrency", concurrency);
  checkOptionalFunction(queue, "context", context);
  const consumer = await onJetStream(queue, "could not start a worker", () =>
    client.consumers.get(work.stream, CONSUMER),
  );
  const receiver = { gateway, context, maxBytes: () => MAX_STORED_EXPANSION };
  const pool = createPool(concurrency);
  let closing = false;

  const run = async (name: string, message: JsMsg): Promise<Reply> => {
    try {
      checkFormat(name, message);
    } catch (error) {
      return gateway.refuse(error, name);
    }
    return dispatchMessage(receiver, name, message);
  };

  const settle = async (name: string, message: JsMsg): Promise<void> => {
    const attempt = message.info.deliveryCount;
    const reply: Reply =
      attempt > attempts ? { ok: false, error: NEVER_FINISHED } : await run(name, message);
    if (!reply.ok) {
      if (attempt < attempts && WORTH_RETRYING.includes(reply.error.code)) {
        return message.nak(Math.ceil(backoff(attempt, delay, maxDelay)));
      }
      // Stored before the acknowledgement, under an id that makes a repeat harmless.
      const id = `dead ${message.seq} ${message.timestamp}`;
      const letter = deadLetter(
        message,
        id,
        Math.min(attempt, attempts),
        reply.error,
        maxPayload(connection),
      );
      await client.publish(dead.subjectPrefix + name, letter.data, publishOptions(letter));
    }
    message.ack();
  };

  const handle = async (message: JsMsg): Promise<void> => {
    const name = message.subject.slice(work.subjectPrefix.length);
    const keepAlive = setInterval(() => isOpen(connection) && message.working(), ackWait / 3);
    try {
      await settle(name, message);
    } catch (error) {
      // It was not acknowledged, so the server will deliver it again.
      gateway.refuse(error, name);
    } finally {
      clearInterval(keepAlive);
    }
  };

  // It asks only for what it can start at once: a delivery that waited here would use up an
  // attempt if the worker died.
  const pull = async (): Promise<void> => {
    while (!closing && isOpen(connection)) {
      try {
        const batch = await consumer.fetch({
          max_messages: concurrency - pool.running(),
          expires: PULL_MS,
        });
        for await (const message of batch) pool.add(() => handle(message));
      } catch (error) {
        if (!isOpen(connection)) return;
        gateway.refuse(error, queue);
        await new Promise((resolve) => setTimeout(resolve, PULL_MS));
      }
      await pool.downTo(concurrency - 1);
    }
  };
  const pulling = pull();

  return closable(async () => {
    closing = true;
    await whileConnected(connection, pulling);
    await pool.downTo(0);
    await whileConnected(connection, connection.flush());
  });
}
