import { check } from "../errors/raise.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { observeCall } from "./observe-call.js";

/** OpenTelemetry's `SpanStatusCode.ERROR`. */
const STATUS_ERROR = 2;

type Span = {
  setAttribute(key: string, value: string | number): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  recordException(exception: Error | string): unknown;
  end(): unknown;
};

/** The part of an OpenTelemetry tracer that `trace` uses. */
export interface Tracer {
  startActiveSpan<Given>(name: string, run: (span: Span) => Given): Given;
}

/** The second argument of `trace`. */
export interface TraceOptions {
  /** For a stream, ends the span when the stream ends, with its outcome and `busmap.items`. */
  readonly streams?: boolean | undefined;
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
export function trace(tracer: Tracer, { streams }: TraceOptions = {}): AnyMiddleware {
  check(typeof tracer?.startActiveSpan === "function", "trace", "needs an OpenTelemetry tracer");

  return (call, next) =>
    tracer.startActiveSpan(call.name, (span) => {
      span.setAttribute("busmap.module", call.module);
      span.setAttribute("busmap.command", call.command);
      return observeCall(call, next, streams, ({ failure, items }) => {
        if (items !== undefined) span.setAttribute("busmap.items", items);
        if (failure) {
          const { code, error } = failure;
          span.setAttribute("error.type", code);
          span.setStatus({ code: STATUS_ERROR, message: code });
          span.recordException(error instanceof Error || typeof error === "string" ? error : code);
        }
        span.end();
      });
    });
}
