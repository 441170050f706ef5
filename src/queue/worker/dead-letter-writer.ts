import { report } from "../../errors/report.js";
import { maxPayload } from "../../transports/nats/messages.js";
import type { DeadLetter } from "../dead-letter-types.js";
import { type Failure, readLetter, storedLetter } from "../stored-letter.js";
import type { WorkOptions } from "../types.js";
import { type Delivery, letterIdOf } from "./delivery.js";
import { persist, type Shift } from "./state.js";

/** A worker's side of the dead letters. */
export interface Letters {
  /** Storing it again with the same `suffix` to its id is harmless. */
  store(delivery: Delivery, failure: Failure, suffix?: string): Promise<DeadLetter>;
  /** Never rejects. */
  announce(letter: DeadLetter): Promise<void>;
}

/** Without the payload and the headers, which may hold what a log must not. */
function logLetter({ payload: _payload, headers: _headers, ...rest }: DeadLetter): void {
  console.error(`${JSON.stringify(rest.name)} became a dead letter.`, rest);
}

export function createLetters(
  shift: Shift,
  onDeadLetter: WorkOptions["onDeadLetter"] = logLetter,
): Letters {
  const { connection, dead, settings } = shift.streams;
  return {
    async store(delivery, failure, suffix = "") {
      const { name, message } = delivery;
      const id = letterIdOf(delivery) + suffix;
      const letter = storedLetter(message, id, failure, maxPayload(connection), settings.types);
      const { seq } = await persist(shift, () => dead.store(name, letter));
      return readLetter({ sequence: seq, name, failedAt: new Date() }, letter, settings.types);
    },
    announce: (letter) => report(() => onDeadLetter(letter), letter.error, letter.name),
  };
}
