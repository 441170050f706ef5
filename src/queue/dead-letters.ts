// Reading, replaying and deleting the messages of the dead letters' stream.
import type { StoredMsg, StreamInfo } from "@nats-io/jetstream";
import { checkCount } from "../support/options.js";
import { type Message, maxPayload } from "../transports/nats/messages.js";
import { withBusErrors } from "./jetstream-errors.js";
import { DEFAULT_API_PREFIX } from "./settings.js";
import { copyWithId, withReadableHeaders } from "./stored-command.js";
import { readLetter } from "./stored-letter.js";
import type { Streams } from "./streams.js";
import type { DeadLetter, DeadLetters } from "./types.js";

/** An upper bound for the JSON around a message, in an answer of `STREAM.MSG.GET`. */
const ENVELOPE_BYTES = 1024;

/** The server has accepted `next_by_subj` since 2.9. */
type Query = { seq: number; next_by_subj?: string };
type GetMessage = (query: Query) => Promise<StoredMsg | null>;

/**
 * `STREAM.MSG.GET` answers in base64, so a large letter's answer is over `max_payload`. A client
 * accepts that, but a leaf node of a later server closes its link.
 */
function mayOverflowLeafLink({ connection, settings }: Streams, { state }: StreamInfo): boolean {
  const isRemote = settings.apiPrefix !== DEFAULT_API_PREFIX || !connection.info?.jetstream;
  return isRemote && (state.bytes * 4) / 3 + ENVELOPE_BYTES > maxPayload(connection);
}

/**
 * Chooses how to read letters. A direct get sends the bytes as they are. It is used only where it
 * is needed, because it needs a permission of its own, and any replica may answer it.
 */
async function openReader(streams: Streams): Promise<GetMessage> {
  const { manager, dead } = streams;
  const fromLeader: GetMessage = (query) => manager.streams.getMessage(dead.name, query);
  const info = await dead.info();
  if (!mayOverflowLeafLink(streams, info)) return fromLeader;

  try {
    // Releases up to 0.2.0 created the stream without this setting.
    if (!info.config.allow_direct) await manager.streams.update(dead.name, { allow_direct: true });
  } catch {
    return fromLeader;
  }

  let hasFailed = false;
  return async (query) => {
    if (hasFailed) return fromLeader(query);
    const stored = await manager.direct.getMessage(dead.name, query).catch(() => {
      // Most likely this user lacks the permission, which the usual read does not need.
      hasFailed = true;
    });
    // Only the leader can say that there is no such letter, since a replica may be behind.
    return stored ?? fromLeader(query);
  };
}

export function messageOf(stored: StoredMsg): Message {
  return withReadableHeaders({
    data: stored.data,
    get headers() {
      return stored.header;
    },
  });
}

function commandNameOf({ dead }: Streams, stored: StoredMsg): string {
  return stored.subject.slice(dead.subjectPrefix.length);
}

export function toDeadLetter(streams: Streams, stored: StoredMsg): DeadLetter {
  const name = commandNameOf(streams, stored);
  const details = { sequence: stored.seq, name, failedAt: stored.time };
  return readLetter(details, messageOf(stored), streams.settings.types);
}

/** Yields the letters after a sequence, oldest first: those of the command `name`, or else all. */
export async function* lettersAfter(
  streams: Streams,
  after: number,
  name = ">",
): AsyncGenerator<StoredMsg> {
  const getMessage = await openReader(streams);
  const query = { seq: after + 1, next_by_subj: streams.dead.subjectPrefix + name };
  for (;;) {
    const stored = await getMessage(query);
    if (!stored) return;
    yield stored;
    query.seq = stored.seq + 1;
  }
}

async function findLetter(streams: Streams, seq: number): Promise<StoredMsg | null> {
  const getMessage = await openReader(streams);
  return getMessage({ seq });
}

/** Returns `false` if somebody else had already deleted the letter. */
export async function deleteLetter(streams: Streams, sequence: number): Promise<boolean> {
  const { manager, dead } = streams;
  try {
    if (await manager.streams.deleteMessage(dead.name, sequence, false)) return true;
    throw new Error("The server did not confirm the deletion");
  } catch (error) {
    if (await findLetter(streams, sequence)) throw error;
    return false;
  }
}

export function createDeadLetters(streams: Streams): DeadLetters {
  const { settings, work, dead } = streams;

  /** Deletes a letter, after `before` has succeeded with it. */
  const remove = (
    sequence: number,
    before?: (stored: StoredMsg) => Promise<unknown>,
  ): Promise<boolean> =>
    withBusErrors(settings.name, `change the dead letters in ${dead.name}`, async () => {
      checkCount(settings.name, "sequence", sequence);
      const stored = await findLetter(streams, sequence);
      if (!stored) return false;
      await before?.(stored);
      return deleteLetter(streams, sequence);
    });

  return {
    list: ({ after = 0, limit = Number.MAX_SAFE_INTEGER } = {}) =>
      withBusErrors(settings.name, `list the dead letters in ${dead.name}`, async () => {
        checkCount(settings.name, "after", after, 0);
        checkCount(settings.name, "limit", limit);
        const letters: DeadLetter[] = [];
        for await (const stored of lettersAfter(streams, after)) {
          letters.push(toDeadLetter(streams, stored));
          if (letters.length === limit) break;
        }
        return letters;
      }),

    replay: (sequence) =>
      remove(sequence, (stored) => {
        // With this id, a repeated or concurrent replay stores only one command.
        const command = copyWithId(messageOf(stored), `replay ${sequence} ${stored.timestamp}`);
        return work.store(commandNameOf(streams, stored), command);
      }),

    discard: (sequence) => remove(sequence),
  };
}
