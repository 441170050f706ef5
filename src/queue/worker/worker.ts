import { causeOf } from "../../gateway/replies.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { backoff } from "../../support/backoff.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { checkGateway } from "../../transports/shared/check-gateway.js";
import type { Closable } from "../../transports/shared/closable.js";
import type { DelayedStream } from "../delayed-stream.js";
import { onJetStream } from "../jetstream-errors.js";
import type { Streams } from "../streams.js";
import type { WorkOptions } from "../types.js";
import { type Handle, startIntake } from "./consume.js";
import { createLastChance } from "./crash-retry.js";
import { createLetters } from "./dead-letter-writer.js";
import { moveDelayed } from "./delayed.js";
import { storedAt } from "./delivery.js";
import { handBack, turnAway } from "./hand-back.js";
import { createRunner } from "./run.js";
import { startShift } from "./state.js";

/** `NO_HANDLER` is here because, during a deployment, the next worker may have the command. */
const WORTH_RETRYING = [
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
  const [shift, worker] = startShift(streams, gateway.refuse);
  const run = createRunner(shift, gateway, context);
  const letters = createLetters(shift, onDeadLetter);
  const lastChance = createLastChance(shift, run, letters);

  let closedAt = Infinity;
  onAbort(shift.closing, () => {
    closedAt = Date.now();
  });

  const handle: Handle = async (delivery, intake) => {
    if (shift.closing.aborted && storedAt(delivery) >= closedAt) {
      const verdict = await turnAway(shift, delivery, intake);
      if (verdict !== undefined) return verdict;
    }
    const attempt = delivery.count;
    if (attempt > attempts) return lastChance(delivery, intake);
    const reply = await run(delivery);
    if (!reply) return handBack(shift, delivery, intake);
    if (reply.ok) return "done";
    const { error } = reply;
    if (attempt < attempts && WORTH_RETRYING.includes(error.code))
      return backoff(attempt, delay, maxDelay, error);
    const failure = { attempts: attempt, error, thrown: causeOf(reply) };
    await letters.announce(await letters.store(delivery, failure));
    return "done";
  };

  await onJetStream(queue, "start a worker", () =>
    startIntake(shift, streams.workers, concurrency, handle),
  );
  moveDelayed(shift, delayed);
  return worker;
}
