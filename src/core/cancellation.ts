import { onDetached } from "../support/detached.js";

/** What aborts a call. An `AbortController` is one. */
export interface Aborter {
  abort(reason: unknown): void;
}

/**
 * An `AbortController` that makes its signal only when asked. Most handlers never ask, and on
 * Node 20 a signal costs more than the rest of a small call.
 */
export class Cancellation implements Aborter {
  aborted = false;
  reason: unknown;
  /** Set when `timeout` or `policy` gave up on a running handler. Resolves when all such have ended. */
  abandoned: Promise<unknown> | undefined;
  #controller: AbortController | undefined;

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.aborted) this.#controller.abort(this.reason);
    onDetached(this.#controller.signal, (inner) => {
      this.abandoned = Promise.all([this.abandoned, inner]);
    });
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    this.#controller?.abort(reason);
  }
}
