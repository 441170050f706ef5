import { check } from "../errors/raise.js";
import { report } from "../errors/report.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { type LogRecord, type LogSink, writerFor } from "./log-sinks.js";
import { observeCall } from "./observe-call.js";

export type { LogRecord, LogSink };

/** The second argument of `logger`. */
export interface LoggerOptions {
  /** Adds the payload to each record. Off by default, since payloads hold personal data. */
  readonly payload?: boolean | undefined;
  /** For a stream, writes the record when the stream ends, with its outcome and its `items`. */
  readonly streams?: boolean | undefined;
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
export function logger(sink: LogSink, { payload, streams }: LoggerOptions = {}): AnyMiddleware {
  const fits = typeof sink?.info === "function" && typeof sink.error === "function";
  check(fits, "logger", "needs a sink with info and error methods, such as console");
  const write = writerFor(sink);

  return (call, next) => {
    const started = performance.now();
    return observeCall(call, next, streams, async ({ failure, items }) => {
      const record: LogRecord = {
        name: call.name,
        duration: Math.round((performance.now() - started) * 1000) / 1000,
        outcome: failure?.code ?? "ok",
        ...(items !== undefined && { items }),
        ...(failure?.code === "HANDLER_FAILED" && { err: failure.error }),
        ...(payload && { payload: call.payload }),
      };
      try {
        if (failure) await write("error", record, "command failed");
        else await write("info", record, "command succeeded");
      } catch (error) {
        // The command has run, so a broken sink must not change what its caller is told.
        report(undefined, error, call.name);
      }
    });
  };
}
