import { hasGivenUp, LinkedCancellation, type RunningCall } from "../core/internal.js";
import { isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { isStream } from "../support/streams.js";
import type { CallInfo } from "../types/call.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { guarded, isPolicy, type Policy } from "./cockatiel.js";

export type { Policy };

// cockatiel marks its errors with these flags, so that they can be known without importing it.
interface Refusal {
  readonly isBrokenCircuitError?: boolean;
  readonly isBulkheadRejectedError?: boolean;
  readonly isTaskCancelledError?: boolean;
}

/** A policy cancels a call for one of two reasons: the caller aborted, or its timeout passed. */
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

interface DeferredAbort {
  readonly signal: AbortSignal;
  readonly unlink: () => void;
  /** An attempt has started. */
  hold(): void;
  /** An attempt has failed. */
  release(): void;
}

/**
 * A policy rejects as soon as its signal aborts. If a server still waits for the handler, that would
 * turn a commit into a failure. So the policy hears of such an abort only while no attempt runs.
 */
function deferAbort(call: CallInfo): DeferredAbort {
  const controller = new AbortController();
  const { signal } = call;
  let attempts = 0;
  const pass = (): void => {
    if (signal?.aborted && (!attempts || hasGivenUp(call))) controller.abort(signal.reason);
  };
  return {
    signal: controller.signal,
    unlink: signal ? onAbort(signal, pass) : () => {},
    hold: () => void attempts++,
    release() {
      attempts--;
      pass();
    },
  };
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
  check(isPolicy(guard), "policy", "needs a cockatiel policy");

  return async (call, next) => {
    let fromInside: unknown;
    const deferred = (call as RunningCall).cancellation && deferAbort(call);
    const outerSignal = deferred?.signal ?? call.signal;
    const links = deferred ? [deferred.unlink] : [];

    const underOwnSignal = async (signal: AbortSignal): ReturnType<typeof next> => {
      const cancellation = new LinkedCancellation(call);
      let hasReturned = false;
      const unlink = onAbort(signal, () =>
        cancellation.giveUp(hasReturned ? signal.reason : whyCancelled(call, signal.reason)),
      );
      links.push(unlink);
      const result = await cancellation.run(next);
      hasReturned = true;
      // cockatiel's timeout aborts its signal on return, which would end a stream as it opens.
      if (isStream(result)) unlink();
      return result;
    };
    const attempt = async (signal: AbortSignal | undefined): ReturnType<typeof next> => {
      deferred?.hold();
      try {
        // With the caller's own signal, `next` waits for the handler, which keeps its bulkhead slot.
        return await (signal && signal !== outerSignal ? underOwnSignal(signal) : next());
      } catch (error) {
        fromInside = error;
        deferred?.release();
        throw error;
      }
    };
    // A deadline that passed does say something about the service, so a breaker counts it.
    const isAbandoned = (): boolean =>
      call.signal?.aborted === true && !isBusError(call.signal.reason, "TIMEOUT");

    try {
      return await guarded(guard, attempt, isAbandoned)(outerSignal);
    } catch (error) {
      throw error === fromInside ? error : translate(call, error as Refusal | undefined);
    } finally {
      for (const unlink of links) unlink();
    }
  };
}
