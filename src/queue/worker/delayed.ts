// Moves delayed commands to the work stream when they are due. A command that is not yet due goes
// back to the server with the rest of its delay, so a worker never keeps a waiting command's payload.
import { isConnected } from "../../transports/nats/connection.js";
import { type DelayedStream, movedId } from "../delayed-stream.js";
import { isTooLarge, tooLargeFor } from "../jetstream-errors.js";
import type { Consumer } from "../queue-stream.js";
import { copyWithId, dueOf } from "../stored-command.js";
import { hasDelays } from "../streams.js";
import { ACK, nak } from "./acks.js";
import { consume, type DeliveryHandler } from "./consume.js";
import type { DeadLetterWriter } from "./dead-letter-writer.js";
import { isStopping, pause, retryTransient, type WorkerState } from "./state.js";

const CONCURRENT_MOVES = 128;
/** How often a worker checks whether its queue has had a first delayed command. */
const CHECK_EVERY_MS = 500;
const RESTART_AFTER_MS = 5000;
/** The server expects a delay in nanoseconds, and that number must be a safe integer here. */
const LONGEST_NAK_MS = 100 * 24 * 3_600_000;

/** Starts moving commands once the queue has a delayed stream. It never rejects. */
export async function moveDelayedCommands(
  state: WorkerState,
  delayed: DelayedStream,
  deadLetters: DeadLetterWriter,
): Promise<void> {
  const { connection, manager, work } = state.streams;

  const move: DeliveryHandler = async (delivery) => {
    const { name, message, key } = delivery;
    const remaining = dueOf(message) - Date.now();
    if (remaining > 0) return nak(Math.min(remaining, LONGEST_NAK_MS));

    // The copy is stored before the ACK, under an id that makes a repeated move harmless.
    const id = movedId(key);
    try {
      await retryTransient(state, () => work.store(name, copyWithId(message, id)));
    } catch (thrown) {
      if (!isTooLarge(thrown)) throw thrown;
      // The stream's limit was lowered during the delay, so the move can never succeed.
      const { code, message: text } = tooLargeFor(work.name, name);
      const failure = { attempts: 0, error: { code, message: text }, thrown };
      await deadLetters.announce(await deadLetters.store(delivery, failure, id));
    }
    return ACK;
  };

  const startConsuming = async (consumer: Consumer): Promise<void> => {
    while (!isStopping(state)) {
      try {
        return await consume(state, consumer, CONCURRENT_MOVES, move);
      } catch (error) {
        if (!isStopping(state)) state.report("move delayed commands", error);
        await pause(RESTART_AFTER_MS, state.closing);
      }
    }
  };

  // A failure here also fails the worker's pulls, which report it.
  const hasDelayedStream = async (): Promise<boolean> =>
    isConnected(connection) && manager.streams.info(work.name).then(hasDelays, () => false);

  while (!isStopping(state) && !(await hasDelayedStream()))
    await pause(CHECK_EVERY_MS, state.closing);
  await Promise.all(delayed.consumers.map(startConsuming));
}
