import { synchronous } from "../support/promises.js";
import type { Entry } from "./registry.js";
import type { RunningCall, Step } from "./runtime.js";

export interface CommandEntry extends Entry {
  readonly when?: Step | undefined;
  readonly description?: string | undefined;
  /** Meant as a handler, as against merely found on an instance or in a loaded file. */
  readonly named?: boolean;
}

export function accepts({ when }: CommandEntry, call: RunningCall): unknown {
  return !when || synchronous(when(call.payload, call), call.name);
}

/** The step that runs the first of the sorted handlers to accept a call, or else `refuse`. */
export function choose(handlers: readonly CommandEntry[], refuse: Step): Step {
  const [first] = handlers;
  if (first && !first.when) return first.run as Step;
  return (payload, call) => {
    const chosen = handlers.find((handler) => accepts(handler, call))?.run ?? refuse;
    return (chosen as Step)(payload, call);
  };
}
