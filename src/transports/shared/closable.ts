import { untilAborted } from "../../support/abort.js";
import { checkMilliseconds } from "../../support/options.js";

/** The argument of `close`. */
export interface CloseOptions {
  /** Milliseconds after which running calls are aborted and `close` resolves; no limit by default. */
  readonly timeout?: number | undefined;
}

/** A running server, bridge or worker. Closing it leaves its connection open. */
export interface Closable {
  // Two signatures, so that `process.once("SIGTERM", server.close)` compiles.
  readonly close: {
    /** Stops accepting messages, and resolves when the accepted ones are done or `timeout` has passed. */
    (options: CloseOptions | undefined): Promise<void>;
    /** Stops accepting messages, and resolves when the accepted ones are done. It is safe to repeat. */
    (): Promise<void>;
  };
}

/**
 * Runs `close` once. `deadline` aborts when any caller's timeout passes, and `close` must then
 * settle promptly, whatever is still running.
 */
export function closable(close: (deadline: AbortSignal) => Promise<void>): Closable {
  const deadline = new AbortController();
  let closing: Promise<void> | undefined;
  return {
    async close(options?: CloseOptions) {
      const timeout = options?.timeout;
      if (timeout !== undefined) checkMilliseconds("close", "timeout", timeout, 0);
      const timer = timeout === undefined ? undefined : setTimeout(() => deadline.abort(), timeout);
      closing ??= close(deadline.signal);
      await closing.finally(() => clearTimeout(timer));
    },
  };
}

/** Waits for `pending`, but not past the deadline. Returns whether it settled in time. */
export function beforeDeadline(deadline: AbortSignal, pending: Promise<unknown>): Promise<boolean> {
  return untilAborted(deadline, () => Promise.allSettled([pending])).then(
    () => true,
    () => false,
  );
}
