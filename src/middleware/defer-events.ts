import { type EmitOverride, hasGivenUp, type RunningCall } from "../core/internal.js";
import { createFifo } from "../support/fifo.js";
import { checkName } from "../support/names.js";
import type { AnyMiddleware } from "../types/middleware.js";

/** One run of an inner chain, a nested call or a reaction. */
interface Attempt {
  readonly outer: Attempt | undefined;
  status: "running" | "succeeded" | "failed";
  /** The events that wait for this attempt to end. */
  readonly held: HeldEvent[];
}

interface HeldEvent {
  readonly order: number;
  readonly name: string;
  readonly payload: unknown;
}

/** Runs the outermost attempt. An event is delivered once every attempt around it has succeeded. */
function holdEvents<Result>(
  call: RunningCall,
  run: (hold: EmitOverride) => Promise<Result>,
): Promise<Result> {
  const { emit: deliver } = call;
  // The queue is shared, so that an event which a listener emits cannot overtake the others.
  const due = createFifo<HeldEvent>();
  let emitted = 0;

  /** Hands events to the nearest attempt that has not succeeded, or delivers them if there is none. */
  const passOutward = (from: Attempt, events: HeldEvent[]): void => {
    let holder: Attempt | undefined = from;
    while (holder?.status === "succeeded") holder = holder.outer;
    if (holder) {
      if (holder.status === "running") for (const event of events) holder.held.push(event);
      return;
    }
    for (const event of events.sort((a, b) => a.order - b.order)) due.push(event);
    for (let event = due.shift(); event; event = due.shift()) deliver(event.name, event.payload);
  };

  const emitIn = (attempt: Attempt): EmitOverride => {
    // The name is checked now, so that a mistake fails the handler and not the delivery.
    const hold = (name: string, payload: unknown): void =>
      passOutward(attempt, [{ order: emitted++, name: checkName(name), payload }]);
    const runAttempt: EmitOverride["runAttempt"] = (step, inner, start) =>
      follow(attempt, inner, (emit) =>
        start(step, Object.assign(inner, { emit, emitOverride: emit })),
      );
    return Object.assign(hold, { runAttempt });
  };

  const follow = async <Value>(
    outer: Attempt | undefined,
    followed: RunningCall,
    start: (hold: EmitOverride) => Promise<Value>,
  ): Promise<Value> => {
    const attempt: Attempt = { outer, status: "running", held: [] };
    try {
      const value = await start(emitIn(attempt));
      attempt.status = hasGivenUp(followed) ? "failed" : "succeeded";
      return value;
    } catch (error) {
      attempt.status = "failed";
      throw error;
    } finally {
      passOutward(attempt, attempt.held.splice(0));
    }
  };

  return follow(undefined, call, run);
}

/**
 * Holds the events of `call.emit` until the call has succeeded, and drops them if it fails. Add it
 * before a transaction, so that listeners run only after the commit.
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
    return call.emitOverride?.runAttempt ? next() : holdEvents(call, (emit) => next({ emit }));
  };
}
