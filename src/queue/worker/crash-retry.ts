// If a command's last attempt never answered, the command may have ended its process. It may also
// only have run beside the command that did. To find out which, it runs once more, alone. A dead
// letter is stored before that run, so that a second crash leaves a record. If the worker survives
// the run, it deletes that letter.
import { causeOf } from "../../gateway/replies.js";
import { header } from "../../transports/nats/messages.js";
import type { ReplyError } from "../../wire/reply.js";
import { deleteLetter, lettersAfter, messageOf, toDeadLetter } from "../dead-letters.js";
import { violationIn } from "../jetstream-errors.js";
import { MESSAGE_ID } from "../stored-command.js";
import type { DeadLetter } from "../types.js";
import { ACK, type Delivery, nak } from "./acks.js";
import type { DeliveryHandler } from "./consume.js";
import { type DeadLetterWriter, deadLetterId } from "./dead-letter-writer.js";
import type { RunAttempt } from "./run.js";
import { retryTransient, type WorkerState } from "./state.js";

const NEVER_ANSWERED: ReplyError = {
  code: "HANDLER_FAILED",
  message: "The last attempt never reported back: its worker died or lost its connection.",
};

interface Steps {
  readonly runAttempt: RunAttempt;
  readonly deadLetters: DeadLetterWriter;
  readonly returnInterrupted: DeliveryHandler;
}

export function createCrashRetry(
  state: WorkerState,
  { runAttempt, deadLetters, returnInterrupted }: Steps,
): DeliveryHandler {
  const { streams } = state;
  const { attempts } = streams.settings;
  const crash = { attempts, error: NEVER_ANSWERED };

  // The stream is searched, because a restart can take longer than the server remembers an id.
  const findEarlierLetter = async (delivery: Delivery): Promise<DeadLetter | undefined> => {
    const id = deadLetterId(delivery);
    for await (const stored of lettersAfter(streams, 0, delivery.name)) {
      if (header(messageOf(stored), MESSAGE_ID)?.startsWith(id))
        return toDeadLetter(streams, stored);
    }
    return undefined;
  };

  /** Returns the command's dead letter, or `undefined` if the command should run once more. */
  const finalLetter = async (delivery: Delivery): Promise<DeadLetter | undefined> => {
    // A user who allows one attempt does not want a command to run twice.
    if (attempts === 1) return deadLetters.store(delivery, crash);
    try {
      return await retryTransient(state, () => findEarlierLetter(delivery));
    } catch (error) {
      if (!violationIn(error)) throw error;
      state.report(`give ${JSON.stringify(delivery.name)} a run on its own`, error);
      return deadLetters.store(delivery, crash);
    }
  };

  const runOnceMore: DeliveryHandler = async (delivery, loop) => {
    if (state.closeDeadline.aborted) return nak();
    const id = `${deadLetterId(delivery)} alone ${delivery.count}`;
    const provisional = await deadLetters.store(delivery, crash, id);
    const reply = await runAttempt(delivery);
    const ack = reply ? ACK : await returnInterrupted(delivery, loop);
    const failure = reply?.ok === false && { attempts, error: reply.error, thrown: causeOf(reply) };
    const letter = failure && (await deadLetters.store(delivery, failure));
    await retryTransient(state, () => deleteLetter(streams, provisional.sequence));
    if (letter) await deadLetters.announce(letter);
    return ack;
  };

  return async (delivery, loop) => {
    const letter = await finalLetter(delivery);
    if (!letter) return loop.runAlone(() => runOnceMore(delivery, loop));
    await deadLetters.announce(letter);
    return ACK;
  };
}
