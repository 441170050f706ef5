// All that busmap assumes about the inside of cockatiel. Its policies are known by their members, so
// that the package is not imported. A policy that is not recognised is run through `execute` alone.
import type { Signal } from "../types/support.js";

/** The part of a cockatiel policy that `policy` uses. */
export interface Policy {
  readonly execute: <Given>(
    run: (context: { readonly signal: Signal }) => Promise<Given>,
    signal?: Signal,
  ) => Promise<Given>;
}

interface KnownPolicy extends Policy {
  /** Of `wrap`, from the outermost in. */
  readonly wrapped?: readonly Policy[];
  /** Of a bulkhead. */
  readonly executionSlots?: number;
  /** Of a breaker. */
  readonly state?: unknown;
  readonly isolate?: unknown;
}

type Run<Given> = (signal: AbortSignal | undefined) => Promise<Given>;

/** `CircuitState.Closed`. */
const CLOSED = 0;

/** A bulkhead would start a waiting call in the `AsyncLocalStorage` store of the call that just ended. */
function waitForSlot<Given>(
  bulkhead: Policy,
  run: Run<Given>,
  signal: AbortSignal | undefined,
): Promise<Given> {
  let admit: (signal: AbortSignal) => void;
  // A continuation runs in the store of the code that attached it.
  const result = new Promise<AbortSignal>((resolve) => {
    admit = resolve;
  }).then(run);
  return bulkhead.execute((context) => {
    admit(context.signal);
    return result;
  }, signal);
}

/** A breaker counts whatever settles as a success or a failure, and an abandoned call is neither. */
function passBreaker<Given>(
  breaker: KnownPolicy,
  run: Run<Given>,
  signal: AbortSignal | undefined,
  isAbandoned: () => boolean,
): Promise<Given> {
  return new Promise((resolve, reject) => {
    const attempt = (context: { readonly signal: AbortSignal }): Promise<Given> => {
      // Other calls wait on a half-open circuit's probe, so it must settle; the circuit stays open.
      const isProbe = breaker.state !== CLOSED;
      // Those calls are also given a signal that never aborts, in place of their own.
      return run(signal ?? context.signal).catch((error) => {
        if (isProbe || !isAbandoned()) throw error;
        reject(error);
        return new Promise<never>(() => {});
      });
    };
    breaker.execute(attempt, signal).then(resolve, reject);
  });
}

export function isPolicy(layer: Policy | undefined): boolean {
  return typeof layer?.execute === "function";
}

/** Puts `run` under a policy, one layer at a time. */
export function guarded<Given>(
  guard: KnownPolicy,
  run: Run<Given>,
  isAbandoned: () => boolean,
): Run<Given> {
  if (Array.isArray(guard.wrapped) && guard.wrapped.length && guard.wrapped.every(isPolicy))
    return guard.wrapped.reduceRight((inner, layer) => guarded(layer, inner, isAbandoned), run);
  return (signal) => {
    if (guard.isolate) return passBreaker(guard, run, signal, isAbandoned);
    if (guard.executionSlots === 0) return waitForSlot(guard, run, signal);
    return guard.execute((context) => run(context.signal), signal);
  };
}
