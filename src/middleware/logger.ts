import { check, toBusError } from "../errors/raise.js";
import { report } from "../errors/report.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { type LogRecord, type LogSink, writerFor } from "./log-sinks.js";

export type { LogRecord, LogSink };

/** The second argument of `logger`. */
export interface LoggerOptions {
  /** Adds the payload to each record. Off by default, since payloads hold personal data. */
  readonly payload?: boolean | undefined;
}

/**
 * Writes one record for each call: its name, duration and outcome.
 *
 * @example
 * ```ts
 * import { logger } from "busmap/middleware";
 * bus.use(logger(console));
 * ```
 */
export function logger(sink: LogSink, { payload }: LoggerOptions = {}): AnyMiddleware {
  const fits = typeof sink?.info === "function" && typeof sink.error === "function";
  check(fits, "logger", "needs a sink with info and error methods, such as console");
  const toSink = writerFor(sink);

  return async (call, next) => {
    const started = performance.now();
    const write = async (outcome: string, extra?: object): Promise<void> => {
      const duration = Math.round((performance.now() - started) * 1000) / 1000;
      const record = {
        name: call.name,
        duration,
        outcome,
        ...extra,
        ...(payload && { payload: call.payload }),
      };
      try {
        if (outcome === "ok") await toSink("info", record, "command succeeded");
        else await toSink("error", record, "command failed");
      } catch (error) {
        // The command has run; a broken sink must not change what its caller is told.
        report(undefined, error, call.name);
      }
    };

    try {
      const result = await next();
      write("ok");
      return result;
    } catch (err) {
      const { code } = toBusError(err, call.name, call.signal);
      write(code, code === "HANDLER_FAILED" ? { err } : undefined);
      throw err;
    }
  };
}
