import { restamped } from "../stored-command.js";
import type { Delivery } from "./delivery.js";
import type { Shift } from "./shift.js";
import type { Verdict } from "./verdicts.js";

/** Returns a command that a closing worker will not finish, without its counting as failed for good. */
export async function handBack(shift: Shift, delivery: Delivery): Promise<Verdict> {
  const { name, message, key, count } = delivery;
  const { settings, work } = shift.streams;
  if (count < settings.attempts) return 0;
  // The server counts every delivery, so only a new copy can have another attempt.
  try {
    await work.store(name, restamped(message, `back ${key}`));
    return "done";
  } catch (error) {
    shift.report(`queue ${JSON.stringify(name)} afresh`, error);
    return 0;
  }
}
