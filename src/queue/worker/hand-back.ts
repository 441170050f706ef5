// How a closing worker returns a command that it will not finish.
import { violationIn } from "../jetstream-errors.js";
import { restamped } from "../stored-command.js";
import type { Verdict } from "./acks.js";
import type { Intake } from "./consume.js";
import type { Delivery } from "./delivery.js";
import type { Shift } from "./state.js";

/** The server counts every delivery, so only a copy gets its attempts back. */
async function queueAfresh(shift: Shift, { name, message, key }: Delivery): Promise<Verdict> {
  await shift.streams.work.store(name, restamped(message, `back ${key}`));
  return "done";
}

/** For one that was cut off. That uses an attempt, but not its last. */
export async function handBack(shift: Shift, delivery: Delivery, intake: Intake): Promise<Verdict> {
  await intake.runDry();
  if (delivery.count < shift.streams.settings.attempts) return 0;
  return queueAfresh(shift, delivery).catch((error) => {
    shift.report(`queue ${JSON.stringify(delivery.name)} afresh`, error);
    return 0;
  });
}

/** For one that was enqueued after `close`. It gives no verdict if only running it can save it. */
export async function turnAway(
  shift: Shift,
  delivery: Delivery,
  intake: Intake,
): Promise<Verdict | undefined> {
  await intake.runDry();
  return queueAfresh(shift, delivery).catch((error) =>
    violationIn(error) && delivery.count >= shift.streams.settings.attempts ? undefined : 0,
  );
}
