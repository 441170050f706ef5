// tracing.ts
import type { IncomingHttpHeaders } from "node:http";
import { type Context, context, propagation, ROOT_CONTEXT } from "@opentelemetry/api";
import type { AnyMiddleware } from "busmap";

export type Traced = { caller?: Context | undefined };
type HeaderReader = { get(name: string): string | null };

export function traceHeaders() {
  const headers: Record<string, string> = {};
  propagation.inject(context.active(), headers);
  return headers;
}

export const readTrace = ({ headers }: { headers: HeaderReader }): Traced => ({
  caller: propagation.extract(ROOT_CONTEXT, headers, {
    get: (_, name) => headers.get(name) ?? undefined,
    keys: () => [],
  }),
});

export const readNodeTrace = ({ headers }: { headers: IncomingHttpHeaders }): Traced => ({
  caller: propagation.extract(ROOT_CONTEXT, headers),
});

// It clears `caller`, so that a nested send is a child of this call and not of the remote one.
export const joinTrace: AnyMiddleware<Traced> = (call, next) =>
  context.with(call.context.caller ?? context.active(), () =>
    next({ context: { caller: undefined } }),
  );
