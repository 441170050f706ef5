import type { StoredMsg } from "@nats-io/jetstream";
import type { Message } from "../transports/nats/messages.js";
import type { DeadLetter } from "./dead-letter-types.js";
import { readable } from "./stored-command.js";
import { readLetter } from "./stored-letter.js";
import type { Streams } from "./streams.js";

export const messageOf = (stored: StoredMsg): Message =>
  readable({
    data: stored.data,
    get headers() {
      return stored.header;
    },
  });

export const nameOf = ({ dead }: Streams, stored: StoredMsg): string =>
  stored.subject.slice(dead.subjectPrefix.length);

export function toLetter(streams: Streams, stored: StoredMsg): DeadLetter {
  const place = { sequence: stored.seq, name: nameOf(streams, stored), failedAt: stored.time };
  return readLetter(place, messageOf(stored), streams.settings.types);
}

/** The letters after a sequence, oldest first, of the command `name` or else of all. */
export async function* lettersAfter(
  { manager, dead }: Streams,
  after: number,
  name = ">",
): AsyncGenerator<StoredMsg> {
  // The server has taken next_by_subj since 2.9; the client's type for this call lacks it.
  const query = { seq: after + 1, next_by_subj: dead.subjectPrefix + name };
  for (;;) {
    const stored = await manager.streams.getMessage(dead.stream, query);
    if (!stored) return;
    yield stored;
    query.seq = stored.seq + 1;
  }
}

export const findLetter = ({ manager, dead }: Streams, seq: number): Promise<StoredMsg | null> =>
  manager.streams.getMessage(dead.stream, { seq });

/** Tells whether it was this call that deleted the letter. */
export function deleteLetter(streams: Streams, sequence: number): Promise<boolean> {
  const { manager, dead } = streams;
  return manager.streams.deleteMessage(dead.stream, sequence, false).catch(async (error) => {
    // Somebody else may have taken it meanwhile.
    if (await findLetter(streams, sequence)) throw error;
    return false;
  });
}
