import { type BusError, isBusError } from "../errors/bus-error.js";
import { sleep } from "../support/abort.js";
import { backoff } from "../support/backoff.js";
import { checkCount, checkMilliseconds, checkOptionalFunction } from "../support/options.js";
import type { CallInfo } from "../types/call.js";
import type { AnyMiddleware } from "../types/middleware.js";

/** The argument of `retry`. */
export interface RetryOptions {
  /** How many tries, the first included; 3 by default. */
  readonly attempts?: number | undefined;
  /** The first wait in milliseconds, which then doubles; 100 by default. */
  readonly delay?: number | undefined;
  /** The longest wait in milliseconds; 30,000 by default, or `delay` if that is more. */
  readonly maxDelay?: number | undefined;
  /** Which failures to retry. By default: plain errors, `HANDLER_FAILED`, `TIMEOUT`, `UNAVAILABLE`. */
  readonly when?: ((error: unknown, call: CallInfo) => boolean | PromiseLike<boolean>) | undefined;
}

const TRANSIENT_CODES = ["HANDLER_FAILED", "TIMEOUT", "UNAVAILABLE"];

/** Request Timeout and Too Many Requests. */
const TRANSIENT_REFUSALS = [408, 429];

/** A proxy's redirect or 4xx. A browser hides a redirect behind the status 0. */
function isLastingRefusal(error: BusError): boolean {
  const status = (error.data as { status?: unknown } | undefined)?.status;
  if (error.code !== "UNAVAILABLE" || typeof status !== "number") return false;
  return status === 0 || (status >= 300 && status < 500 && !TRANSIENT_REFUSALS.includes(status));
}

/** Whether another attempt might go differently. Declared errors and bad input would only repeat. */
function isTransient(error: unknown): boolean {
  return !isBusError(error) || (TRANSIENT_CODES.includes(error.code) && !isLastingRefusal(error));
}

/**
 * Tries a failed call again, with exponential backoff and jitter. It waits at least the error's
 * `data.retryAfter`. It stops when the call is aborted.
 *
 * @example
 * ```ts
 * import { retry } from "busmap/middleware";
 * bus.use("student.list", retry({ attempts: 3, delay: 50 }));
 * ```
 */
export function retry({
  attempts = 3,
  delay = 100,
  maxDelay = Math.max(delay, 30_000),
  when = isTransient,
}: RetryOptions = {}): AnyMiddleware {
  checkCount("retry", "attempts", attempts);
  checkMilliseconds("retry", "delay", delay, 0);
  checkMilliseconds("retry", "maxDelay", maxDelay, 0);
  checkOptionalFunction("retry", "when", when);

  return async (call, next) => {
    for (let attempt = 1; ; attempt++) {
      try {
        return await next();
      } catch (error) {
        if (attempt === attempts || call.signal?.aborted || !(await when(error, call))) throw error;
        await sleep(backoff(attempt, delay, maxDelay, error), call.signal);
      }
    }
  };
}
