import type { StoredMsg } from "@nats-io/jetstream";
import { checkCount } from "../support/options.js";
import { type Message, payloadOf } from "../transports/nats/messages.js";
import { checkFormat, failureOf, MAX_STORED_EXPANSION, restamped } from "./stored-format.js";
import { onJetStream, type Streams } from "./streams.js";
import type { DeadLetter, DeadLetters } from "./types.js";

export function createDeadLetters(
  queue: string,
  { manager, client, work, dead }: Streams,
): DeadLetters {
  const nameOf = (stored: StoredMsg): string => stored.subject.slice(dead.subjectPrefix.length);
  const messageOf = ({ data, header }: StoredMsg): Message => ({ data, headers: header });

  const readablePayload = (name: string, message: Message): unknown => {
    try {
      checkFormat(name, message);
      return payloadOf(name, message, MAX_STORED_EXPANSION);
    } catch {
      return message.data;
    }
  };

  const toLetter = (stored: StoredMsg): DeadLetter => {
    const name = nameOf(stored);
    const message = messageOf(stored);
    const payload = readablePayload(name, message);
    return { sequence: stored.seq, name, payload, ...failureOf(message), failedAt: stored.time };
  };

  const firstFrom = (seq: number): Promise<StoredMsg | null> => {
    // The server has taken next_by_subj since 2.9; the client's type for this call lacks it.
    const query = { seq, next_by_subj: `${dead.subjectPrefix}>` };
    return manager.streams.getMessage(dead.stream, query);
  };

  /** Deletes a letter, after `before` has succeeded with it. */
  const take = (
    sequence: number,
    before?: (stored: StoredMsg) => Promise<unknown>,
  ): Promise<boolean> =>
    onJetStream(queue, "could not change its dead letters", async () => {
      checkCount(queue, "sequence", sequence);
      const find = (): Promise<StoredMsg | null> =>
        manager.streams.getMessage(dead.stream, { seq: sequence });
      const stored = await find();
      if (!stored) return false;
      await before?.(stored);
      return manager.streams.deleteMessage(dead.stream, sequence, false).catch(async (error) => {
        // Somebody else may have taken it meanwhile.
        if (await find()) throw error;
        return false;
      });
    });

  return {
    list: ({ after = 0, limit = Number.MAX_SAFE_INTEGER } = {}) =>
      onJetStream(queue, "could not list its dead letters", async () => {
        checkCount(queue, "after", after, 0);
        checkCount(queue, "limit", limit);
        const letters: DeadLetter[] = [];
        while (letters.length < limit) {
          const stored = await firstFrom((letters.at(-1)?.sequence ?? after) + 1);
          if (!stored) break;
          letters.push(toLetter(stored));
        }
        return letters;
      }),

    replay: (sequence) =>
      take(sequence, (stored) => {
        // The id makes a repeated or concurrent replay store one command.
        const { data, headers } = restamped(
          messageOf(stored),
          `replay ${sequence} ${stored.timestamp}`,
        );
        return client.publish(work.subjectPrefix + nameOf(stored), data, { headers });
      }),

    discard: (sequence) => take(sequence),
  };
}
