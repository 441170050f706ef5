// What happens to a command from its delivery to its acknowledgement. `handle` makes every decision,
// and returns the answer for the server. The other files of this folder carry out its steps.
import { causeOf } from "../../gateway/replies.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { backoff } from "../../support/backoff.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import type { Closable } from "../../transports/shared/closable.js";
import { checkGateway } from "../../transports/shared/receive.js";
import type { DelayedStream } from "../delayed-stream.js";
import { violationIn, withBusErrors } from "../jetstream-errors.js";
import { copyWithId } from "../stored-command.js";
import type { Streams } from "../streams.js";
import type { WorkOptions } from "../types.js";
import { ACK, type Ack, type Delivery, nak, storedAt } from "./acks.js";
import { type ConsumeLoop, consume } from "./consume.js";
import { createCrashRetry } from "./crash-retry.js";
import { createDeadLetterWriter } from "./dead-letter-writer.js";
import { moveDelayedCommands } from "./delayed.js";
import { createRunAttempt } from "./run.js";
import { createWorkerState } from "./state.js";

/** `NO_HANDLER` is here because, during a deployment, the next worker may have the handler. */
const RETRYABLE_CODES = [
  "HANDLER_FAILED",
  "INVALID_RESULT",
  "TIMEOUT",
  "UNAVAILABLE",
  "ABORTED",
  "NO_HANDLER",
];

export async function startWorker<Context>(
  streams: Streams,
  delayed: DelayedStream,
  gateway: Gateway<Context>,
  { concurrency = 10, context, onDeadLetter }: WorkOptions<Context> = {},
): Promise<Closable> {
  const { name: queue, attempts, delay, maxDelay } = streams.settings;
  checkGateway(queue, gateway);
  checkCount(queue, "concurrency", concurrency);
  checkOptionalFunction(queue, "context", context);
  checkOptionalFunction(queue, "onDeadLetter", onDeadLetter);

  const [state, worker] = createWorkerState(streams, gateway.refuse);
  const runAttempt = createRunAttempt(state, gateway, context);
  const deadLetters = createDeadLetterWriter(state, onDeadLetter);
  const retryAfterCrash = createCrashRetry(state, { runAttempt, deadLetters, returnInterrupted });

  let closeCalledAt = Infinity;
  onAbort(state.closing, () => {
    closeCalledAt = Date.now();
  });

  async function handle(delivery: Delivery, loop: ConsumeLoop): Promise<Ack> {
    // A closing worker does not start a command that was enqueued after `close` was called.
    if (state.closing.aborted && storedAt(delivery) >= closeCalledAt) {
      const ack = await returnLate(delivery, loop);
      if (ack) return ack;
    }

    // Each delivery is an attempt. There is one too many if the last attempt never answered.
    const attempt = delivery.count;
    if (attempt > attempts) return retryAfterCrash(delivery, loop);

    const reply = await runAttempt(delivery);
    if (!reply) return returnInterrupted(delivery, loop);
    if (reply.ok) return ACK;

    const { error } = reply;
    if (attempt < attempts && RETRYABLE_CODES.includes(error.code))
      return nak(backoff(attempt, delay, maxDelay, error));

    // The letter is stored before the ACK, so a crash between the two loses nothing.
    const failure = { attempts: attempt, error, thrown: causeOf(reply) };
    await deadLetters.announce(await deadLetters.store(delivery, failure));
    return ACK;
  }

  /** Replaces a command with a copy. The server counts every delivery, so only a copy starts at 0. */
  async function republish({ name, message, key }: Delivery): Promise<Ack> {
    await streams.work.store(name, copyWithId(message, `back ${key}`));
    return ACK;
  }

  /** Returns a command that `close` interrupted. That uses up an attempt, but never the last one. */
  async function returnInterrupted(delivery: Delivery, loop: ConsumeLoop): Promise<Ack> {
    await loop.drainPulls();
    if (delivery.count < attempts) return nak();
    return republish(delivery).catch((error) => {
      state.report(`queue ${JSON.stringify(delivery.name)} again`, error);
      return nak();
    });
  }

  /**
   * Returns a command that was enqueued after `close`. Resolves to `undefined` if this worker may
   * not republish the command and it has no attempt left. The caller then runs it.
   */
  async function returnLate(delivery: Delivery, loop: ConsumeLoop): Promise<Ack | undefined> {
    await loop.drainPulls();
    return republish(delivery).catch((error) =>
      violationIn(error) && delivery.count >= attempts ? undefined : nak(),
    );
  }

  await withBusErrors(queue, "start a worker", () =>
    consume(state, streams.workers, concurrency, handle),
  );
  moveDelayedCommands(state, delayed, deadLetters);
  return worker;
}
