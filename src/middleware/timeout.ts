import { errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { checkMilliseconds } from "../support/options.js";
import type { AnyMiddleware } from "../types/middleware.js";

/**
 * Rejects with `TIMEOUT` after `ms` milliseconds, and aborts the handler's signal.
 *
 * @example
 * ```ts
 * import { timeout } from "busmap/middleware";
 * bus.use("pay.*", timeout(2000));
 * ```
 */
export function timeout(ms: number): AnyMiddleware {
  checkMilliseconds("timeout", "its limit", ms);

  return async ({ name, signal }, next) => {
    const controller = new AbortController();
    const problem = `took over ${ms} ms. Raise the timeout, or try again`;
    const timer = setTimeout(() => controller.abort(errorAbout("TIMEOUT", name, problem)), ms);
    const stopWatching = signal && onAbort(signal, () => controller.abort(signal.reason));
    try {
      return await next({ signal: controller.signal });
    } finally {
      clearTimeout(timer);
      stopWatching?.();
    }
  };
}
