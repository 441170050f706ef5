// The order in which a command's handlers are asked, and the choice among them.
import { synchronous } from "../support/promises.js";
import type { Entry } from "./registry.js";
import type { RegistrationOptions, RunningCall, Step } from "./runtime.js";

// The ranks, in the order of choice. Middleware shares the table, and sorts after every handler.
export const CONDITIONAL = 0;
const OVERRIDE = 1;
/** From this rank on, a name has at most one handler of each rank. */
export const PLAIN = 2;
const DEFAULT = 3;
export const MODULE_FALLBACK = 4;
export const LAST_FALLBACK = 5;
export const MIDDLEWARE = 6;

export interface CommandEntry extends Entry {
  readonly when?: Step | undefined;
  readonly description?: string | undefined;
  /** True if the user named this handler, and false if it was only found on an instance or in a file. */
  readonly named?: boolean;
}

export function rankOf(options: RegistrationOptions): number {
  if (options.when || options.shared) return CONDITIONAL;
  if (options.override) return OVERRIDE;
  return options.default ? DEFAULT : PLAIN;
}

/** The entry must not be middleware. */
export function isFallback({ rank }: Entry): boolean {
  return rank >= MODULE_FALLBACK;
}

export function accepts({ when }: CommandEntry, call: RunningCall): unknown {
  return !when || synchronous(when(call.payload, call), call.name);
}

/** Returns the step that runs the first of the sorted handlers to accept a call, or else `refuse`. */
export function choose(handlers: readonly CommandEntry[], refuse: Step): Step {
  const [first] = handlers;
  if (first && !first.when) return first.run as Step;
  return (payload, call) => {
    const chosen = handlers.find((handler) => accepts(handler, call))?.run ?? refuse;
    return (chosen as Step)(payload, call);
  };
}
