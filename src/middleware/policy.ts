import { isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { isStream } from "../support/streams.js";
import type { CallInfo } from "../types/call.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { guarded, type Policy } from "./cockatiel.js";
import { runLinked } from "./linked-signal.js";

export type { Policy };

// cockatiel marks its errors with these flags, so that they can be known without importing it.
interface Refusal {
  readonly isBrokenCircuitError?: boolean;
  readonly isBulkheadRejectedError?: boolean;
  readonly isTaskCancelledError?: boolean;
}

/** Why a policy cut a call short: it passes the caller's abort on, and otherwise only times out. */
function whyCancelled({ name, signal }: CallInfo, cause: unknown): unknown {
  if (signal?.aborted) return signal.reason;
  const problem = "took longer than its policy allows. Raise the timeout, or try again";
  return errorAbout("TIMEOUT", name, problem, { cause });
}

function translate(call: CallInfo, cause: Refusal | undefined): unknown {
  if (cause?.isTaskCancelledError) return whyCancelled(call, cause);
  if (!cause?.isBrokenCircuitError && !cause?.isBulkheadRejectedError) return cause;
  const reason = cause.isBrokenCircuitError ? "circuit is open" : "bulkhead is full";
  return errorAbout("UNAVAILABLE", call.name, `was refused: its ${reason}. Try again later`, {
    cause,
  });
}

/**
 * Runs the call under a cockatiel policy. An open circuit or a full bulkhead is `UNAVAILABLE`,
 * and its timeout is `TIMEOUT`.
 *
 * @example
 * ```ts
 * import { policy } from "busmap/middleware";
 * import { ConsecutiveBreaker, circuitBreaker, handleAll } from "cockatiel";
 * const breaker = circuitBreaker(handleAll, { halfOpenAfter: 10_000, breaker: new ConsecutiveBreaker(5) });
 * bus.use("pay.*", policy(breaker));
 * ```
 */
export function policy(guard: Policy): AnyMiddleware {
  check(typeof guard?.execute === "function", "policy", "needs a cockatiel policy");

  return async (call, next) => {
    let fromInside: unknown;
    const links: (() => void)[] = [];

    const underOwnSignal = async (signal: AbortSignal): ReturnType<typeof next> => {
      const controller = new AbortController();
      let hasReturned = false;
      const unlink = onAbort(signal, () =>
        controller.abort(hasReturned ? signal.reason : whyCancelled(call, signal.reason)),
      );
      links.push(unlink);
      const result = await runLinked(call, controller, next);
      hasReturned = true;
      // cockatiel's timeout aborts its signal on return, which would end a stream as it opens.
      if (isStream(result)) unlink();
      return result;
    };
    const run = (signal: AbortSignal | undefined): ReturnType<typeof next> =>
      // With the caller's own signal, `next` waits for the handler, which keeps its bulkhead slot.
      (signal && signal !== call.signal ? underOwnSignal(signal) : next()).catch((error) => {
        fromInside = error;
        throw error;
      });
    // A deadline that passed does say something about the service, so a breaker counts it.
    const isAbandoned = (): boolean =>
      call.signal?.aborted === true && !isBusError(call.signal.reason, "TIMEOUT");

    try {
      return await guarded(guard, run, isAbandoned)(call.signal);
    } catch (error) {
      throw error === fromInside ? error : translate(call, error as Refusal | undefined);
    } finally {
      for (const unlink of links) unlink();
    }
  };
}
