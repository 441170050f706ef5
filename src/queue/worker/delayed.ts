// The server keeps the time: a command that is not yet due is handed back to it with the rest of its
// wait. So a worker holds only those that it is looking at, however many there are.
import { isConnected } from "../../transports/nats/status.js";
import type { DelayedStream } from "../delayed-stream.js";
import { hasDelays } from "../delays-note.js";
import type { Source } from "../queue-stream.js";
import { dueOf, restamped } from "../stored-command.js";
import { type Handle, startIntake } from "./consume.js";
import { isOver, persist, type Shift, waitUpTo } from "./state.js";

const IN_HAND = 128;
/** How often a worker looks whether its queue has had a first delayed command. */
const LOOK_MS = 500;
const AFTER_FAILURE_MS = 5000;
/** The server takes a wait in nanoseconds, which must be a safe integer here. */
const LONGEST_WAIT_MS = 100 * 24 * 3_600_000;

/** Moves delayed commands to the work stream as they fall due, for the rest of the shift. */
export async function moveDelayed(shift: Shift, delayed: DelayedStream): Promise<void> {
  const { connection, manager, work } = shift.streams;

  const move: Handle = async ({ name, message, key }) => {
    const wait = dueOf(message) - Date.now();
    if (wait > 0) return Math.min(wait, LONGEST_WAIT_MS);
    // Stored before the acknowledgement, under an id that makes a repeat harmless.
    await persist(shift, () => work.store(name, restamped(message, `due ${key}`)));
    return "done";
  };

  const start = async (lane: Source): Promise<void> => {
    while (!isOver(shift)) {
      try {
        return await startIntake(shift, lane, IN_HAND, move);
      } catch (error) {
        if (!isOver(shift)) shift.report("move delayed commands", error);
        await waitUpTo(AFTER_FAILURE_MS, shift.closing);
      }
    }
  };

  // Whatever fails this fails the worker's pulls too, which report it.
  const isInUse = (): Promise<boolean> =>
    manager.streams.info(work.stream).then(
      ({ config }) => hasDelays(config),
      () => false,
    );

  while (!isOver(shift) && !(isConnected(connection) && (await isInUse())))
    await waitUpTo(LOOK_MS, shift.closing);
  await Promise.all(delayed.lanes.map(start));
}
