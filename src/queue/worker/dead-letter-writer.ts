import { report } from "../../errors/report.js";
import { maxPayload } from "../../transports/nats/messages.js";
import { encodeUtf8 } from "../../wire/bytes.js";
import { type FinalFailure, readLetter, toStoredLetter } from "../stored-letter.js";
import type { DeadLetter, WorkOptions } from "../types.js";
import { type Delivery, storedAt } from "./acks.js";
import { retryTransient, type WorkerState } from "./state.js";

/** A direct get adds headers to a letter: about this many bytes, plus its stream and subject. */
const DIRECT_GET_BYTES = 128;

export interface DeadLetterWriter {
  /** Stores a dead letter. Storing it again under the same `id` is harmless. */
  store(delivery: Delivery, failure: FinalFailure, id?: string): Promise<DeadLetter>;
  /** Calls the user's `onDeadLetter`. It never rejects. */
  announce(letter: DeadLetter): Promise<void>;
}

/** Every release uses this message id, so that two workers store only one letter for a command. */
export function deadLetterId(delivery: Delivery): string {
  return `dead ${delivery.sequence} ${new Date(storedAt(delivery)).toISOString()}`;
}

/** Leaves out the payload and the headers, which may hold secrets. */
function logLetter({ payload: _payload, headers: _headers, ...rest }: DeadLetter): void {
  console.error(`${JSON.stringify(rest.name)} became a dead letter.`, rest);
}

export function createDeadLetterWriter(
  state: WorkerState,
  onDeadLetter: WorkOptions["onDeadLetter"] = logLetter,
): DeadLetterWriter {
  const { connection, dead, settings } = state.streams;
  return {
    async store(delivery, failure, id = deadLetterId(delivery)) {
      const { name, message } = delivery;
      const names = encodeUtf8(dead.name + dead.subjectPrefix + name);
      const limit = maxPayload(connection) - DIRECT_GET_BYTES - names.length;
      const letter = toStoredLetter(message, id, failure, limit, settings.types);
      const { seq } = await retryTransient(state, () => dead.store(name, letter));
      return readLetter({ sequence: seq, name, failedAt: new Date() }, letter, settings.types);
    },
    announce: (letter) => report(() => onDeadLetter(letter), letter.error, letter.name),
  };
}
