import { LinkedCancellation } from "../core/internal.js";
import { errorAbout } from "../errors/raise.js";
import { checkMilliseconds } from "../support/options.js";
import type { AnyMiddleware } from "../types/middleware.js";

/**
 * Rejects with `TIMEOUT` after `ms` milliseconds, and aborts the handler's signal. For a stream,
 * the limit applies only until the stream opens.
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
    const cancellation = new LinkedCancellation(call);
    const problem = `took over ${ms} ms. Raise the timeout, or try again`;
    const timer = setTimeout(
      () => cancellation.giveUp(errorAbout("TIMEOUT", call.name, problem)),
      ms,
    );
    try {
      return await cancellation.run(next);
    } finally {
      clearTimeout(timer);
    }
  };
}
