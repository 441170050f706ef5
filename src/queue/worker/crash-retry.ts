// A command whose last attempt never reported back may have ended its process, or only have run
// beside one that did. To tell which, it runs once more, alone. Its dead letter is stored first, so
// that a crash leaves a record, and is deleted if the worker lives.
import { causeOf } from "../../gateway/replies.js";
import { header } from "../../transports/nats/messages.js";
import type { ReplyError } from "../../wire/reply.js";
import type { DeadLetter } from "../dead-letter-types.js";
import { deleteLetter, lettersAfter, messageOf, toLetter } from "../dead-stream.js";
import { violationIn } from "../jetstream-errors.js";
import { MESSAGE_ID } from "../stored-command.js";
import type { Handle } from "./consume.js";
import type { Letters } from "./dead-letter-writer.js";
import { type Delivery, letterIdOf } from "./delivery.js";
import { handBack } from "./hand-back.js";
import type { Run } from "./run.js";
import { persist, type Shift } from "./state.js";

const NEVER_FINISHED: ReplyError = {
  code: "HANDLER_FAILED",
  message: "The last attempt never reported back: its worker died or lost its connection.",
};

export function createLastChance(shift: Shift, run: Run, letters: Letters): Handle {
  const { streams } = shift;
  const { attempts } = streams.settings;
  const neverFinished = { attempts, error: NEVER_FINISHED };

  // Searched for, because a restart can take longer than the server remembers an id.
  const earlierLetter = async (delivery: Delivery): Promise<DeadLetter | undefined> => {
    const id = letterIdOf(delivery);
    for await (const stored of lettersAfter(streams, 0, delivery.name))
      if (header(messageOf(stored), MESSAGE_ID)?.startsWith(id)) return toLetter(streams, stored);
    return undefined;
  };

  /** The letter that ends the matter, unless the command is to run again. */
  const finalLetter = async (delivery: Delivery): Promise<DeadLetter | undefined> => {
    // Whoever allows one attempt is saying that a command must not run twice.
    if (attempts === 1) return letters.store(delivery, neverFinished);
    try {
      return await persist(shift, () => earlierLetter(delivery));
    } catch (error) {
      if (!violationIn(error)) throw error;
      shift.report(`give ${JSON.stringify(delivery.name)} a run on its own`, error);
      return letters.store(delivery, neverFinished);
    }
  };

  const tryAlone: Handle = async (delivery, intake) => {
    if (shift.cutOff.aborted) return 0;
    const { sequence } = await letters.store(delivery, neverFinished, ` alone ${delivery.count}`);
    const reply = await run(delivery);
    const verdict = reply ? "done" : await handBack(shift, delivery, intake);
    const failure = reply?.ok === false && { attempts, error: reply.error, thrown: causeOf(reply) };
    const letter = failure && (await letters.store(delivery, failure));
    await persist(shift, () => deleteLetter(streams, sequence));
    if (letter) await letters.announce(letter);
    return verdict;
  };

  return async (delivery, intake) => {
    const letter = await finalLetter(delivery);
    if (!letter) return intake.alone(() => tryAlone(delivery, intake));
    await letters.announce(letter);
    return "done";
  };
}
