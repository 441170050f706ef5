import { check, errorAbout } from "../errors/raise.js";
import type { AnyMiddleware } from "../types/middleware.js";
import type { Signal } from "../types/support.js";

/** The part of a cockatiel policy that `policy` uses. */
export interface Policy {
  readonly execute: <Given>(
    run: (context: { readonly signal: Signal }) => Promise<Given>,
    signal?: Signal,
  ) => Promise<Given>;
}

// cockatiel marks its errors with these flags, so that they can be known without importing it.
type Refusal = { isBrokenCircuitError?: boolean; isBulkheadRejectedError?: boolean } | undefined;

/**
 * Runs the call under a cockatiel policy. An open circuit or a full bulkhead is `UNAVAILABLE`.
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
    try {
      return await guard.execute(
        // With the caller's own signal, `next` waits for the handler, which keeps its bulkhead slot.
        ({ signal }) =>
          next(signal === call.signal ? undefined : { signal }).catch((error) => {
            fromInside = error;
            throw error;
          }),
        call.signal,
      );
    } catch (cause) {
      const refusal = cause === fromInside ? undefined : (cause as Refusal);
      if (!refusal?.isBrokenCircuitError && !refusal?.isBulkheadRejectedError) throw cause;
      const reason = refusal.isBrokenCircuitError ? "circuit is open" : "bulkhead is full";
      throw errorAbout("UNAVAILABLE", call.name, `was refused: its ${reason}. Try again later`, {
        cause,
      });
    }
  };
}
