import type { LazySignal } from "../core/internal.js";
import type { ContextPatch } from "../types/send-args.js";
import type { DispatchOptions } from "./types.js";

function readSignal(this: CancellableOptions<unknown>): AbortSignal {
  return this.cancellation.signal;
}

/**
 * A server's options for `dispatch`, with a signal that is made only if the call reads it. Whoever
 * wraps a gateway sees ordinary options, and a copy of them is ordinary.
 */
export class CancellableOptions<Context> implements DispatchOptions<Context> {
  readonly waitForHandler = true;
  declare readonly signal: AbortSignal;

  constructor(
    readonly context: ContextPatch<Context> | undefined,
    readonly cancellation: LazySignal,
  ) {
    Object.defineProperty(this, "signal", { enumerable: true, get: readSignal });
  }
}
