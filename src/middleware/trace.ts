import { check, toBusError } from "../errors/raise.js";
import type { AnyMiddleware } from "../types/middleware.js";

/** OpenTelemetry's `SpanStatusCode.ERROR`. */
const STATUS_ERROR = 2;

type Span = {
  setAttribute(key: string, value: string): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: Error | string): unknown;
  end(): unknown;
};

/** The part of an OpenTelemetry tracer that `trace` uses. */
export interface Tracer {
  startActiveSpan<Given>(name: string, run: (span: Span) => Given): Given;
}

/**
 * Opens one OpenTelemetry span for each call. Nested sends are its children.
 *
 * @example
 * ```ts
 * import * as otel from "@opentelemetry/api";
 * import { trace } from "busmap/middleware";
 * bus.use(trace(otel.trace.getTracer("school")));
 * ```
 */
export function trace(tracer: Tracer): AnyMiddleware {
  check(typeof tracer?.startActiveSpan === "function", "trace", "needs an OpenTelemetry tracer");

  return (call, next) =>
    tracer.startActiveSpan(call.name, async (span) => {
      span.setAttribute("busmap.module", call.module);
      span.setAttribute("busmap.command", call.command);
      try {
        return await next();
      } catch (error) {
        const { code } = toBusError(error, call.name, call.signal);
        span.setAttribute("error.type", code);
        span.setStatus({ code: STATUS_ERROR, message: code });
        span.recordException(error instanceof Error || typeof error === "string" ? error : code);
        throw error;
      } finally {
        span.end();
      }
    });
}
