import { type Diversion, hasGivenUp, type RunningCall } from "../core/internal.js";
import { createFifo } from "../support/fifo.js";
import { checkName } from "../support/names.js";
import type { AnyMiddleware } from "../types/middleware.js";

type Fate = "running" | "succeeded" | "failed";

/** One run of an inner chain, a nested call or a reaction. */
interface Attempt {
  readonly outer: Attempt | undefined;
  own: Fate;
}

interface HeldEvent {
  readonly attempt: Attempt;
  readonly name: string;
  readonly payload: unknown;
}

/** An attempt has succeeded only once every attempt around it has. */
function fateOf({ outer, own }: Attempt): Fate {
  const around = outer ? fateOf(outer) : "succeeded";
  return own === "failed" || around === "succeeded" ? own : around;
}

/** Runs the outermost attempt. All of its events share one list, which keeps them in order. */
function holdEvents<Given>(
  { emit: release, signal }: RunningCall,
  run: (hold: Diversion) => Promise<Given>,
): Promise<Given> {
  const outermost: Attempt = { outer: undefined, own: "running" };
  let held: HeldEvent[] = [];
  const due = createFifo<HeldEvent>();

  const releaseDue = (): void => {
    if (outermost.own === "running") return;
    for (const event of held) if (fateOf(event.attempt) === "succeeded") due.push(event);
    held = held.filter(({ attempt }) => fateOf(attempt) === "running");
    // Shared with the run that a listener's own emit starts, so that it cannot overtake these.
    for (let event = due.shift(); event; event = due.shift()) release(event.name, event.payload);
  };

  const holdFor = (attempt: Attempt): Diversion => {
    const hold = (name: string, payload: unknown): void => {
      // Checked now, so that the handler fails and not its delivery.
      held.push({ attempt, name: checkName(name), payload });
      releaseDue();
    };
    const nest: Diversion["nest"] = (step, call, start) =>
      follow({ outer: attempt, own: "running" }, call.signal, (inner) =>
        start(step, Object.assign(call, { emit: inner, diversion: inner })),
      );
    return Object.assign(hold, { nest });
  };

  const follow = async <Value>(
    attempt: Attempt,
    signal: AbortSignal | undefined,
    start: (hold: Diversion) => Promise<Value>,
  ): Promise<Value> => {
    try {
      const value = await start(holdFor(attempt));
      attempt.own = hasGivenUp(signal) ? "failed" : "succeeded";
      return value;
    } catch (error) {
      attempt.own = "failed";
      throw error;
    } finally {
      releaseDue();
    }
  };

  return follow(outermost, signal, run);
}

/**
 * Holds every `call.emit` beneath it until the call has succeeded, and drops them if it fails. Add
 * it before a transaction, so that listeners hear only of what was committed.
 *
 * @example
 * ```ts
 * import { deferEvents } from "busmap/middleware";
 * bus.use(deferEvents());
 * ```
 */
export function deferEvents(): AnyMiddleware {
  return (info, next) => {
    const call = info as RunningCall;
    // An outer `deferEvents` already follows this call.
    return call.diversion?.nest ? next() : holdEvents(call, (emit) => next({ emit }));
  };
}
