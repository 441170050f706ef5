import { errorAbout } from "../errors/raise.js";
import { checkMilliseconds } from "../support/options.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { runLinked } from "./linked-signal.js";

/**
 * Rejects with `TIMEOUT` after `ms` milliseconds, and aborts the handler's signal. A stream has
 * that long to open, and no limit after.
 *
 * @example
 * ```ts
 * import { timeout } from "busmap/middleware";
 * bus.use("pay.*", timeout(2000));
 * ```
 */
export function timeout(ms: number): AnyMiddleware {
  checkMilliseconds("timeout", "its limit", ms);

  return async (call, next) => {
    const controller = new AbortController();
    const problem = `took over ${ms} ms. Raise the timeout, or try again`;
    const timer = setTimeout(() => controller.abort(errorAbout("TIMEOUT", call.name, problem)), ms);
    try {
      return await runLinked(call, controller, next);
    } finally {
      clearTimeout(timer);
    }
  };
}
