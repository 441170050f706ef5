import type { StoredMsg } from "@nats-io/jetstream";
import { checkCount } from "../support/options.js";
import type { DeadLetter, DeadLetters } from "./dead-letter-types.js";
import {
  deleteLetter,
  findLetter,
  lettersAfter,
  messageOf,
  nameOf,
  toLetter,
} from "./dead-stream.js";
import { onJetStream } from "./jetstream-errors.js";
import { restamped } from "./stored-command.js";
import type { Streams } from "./streams.js";

export function createDeadLetters(streams: Streams): DeadLetters {
  const queue = streams.settings.name;

  /** Deletes a letter, after `before` has succeeded with it. */
  const take = (
    sequence: number,
    before?: (stored: StoredMsg) => Promise<unknown>,
  ): Promise<boolean> =>
    onJetStream(queue, `change the dead letters in ${streams.dead.stream}`, async () => {
      checkCount(queue, "sequence", sequence);
      const stored = await findLetter(streams, sequence);
      if (!stored) return false;
      await before?.(stored);
      return deleteLetter(streams, sequence);
    });

  return {
    list: ({ after = 0, limit = Number.MAX_SAFE_INTEGER } = {}) =>
      onJetStream(queue, `list the dead letters in ${streams.dead.stream}`, async () => {
        checkCount(queue, "after", after, 0);
        checkCount(queue, "limit", limit);
        const letters: DeadLetter[] = [];
        for await (const stored of lettersAfter(streams, after))
          if (letters.push(toLetter(streams, stored)) === limit) break;
        return letters;
      }),

    replay: (sequence) =>
      take(sequence, (stored) => {
        // The id makes a repeated or concurrent replay store one command.
        const command = restamped(messageOf(stored), `replay ${sequence} ${stored.timestamp}`);
        return streams.work.store(nameOf(streams, stored), command);
      }),

    discard: (sequence) => take(sequence),
  };
}
