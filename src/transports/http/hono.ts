// THIRD-PARTY INTERNALS: all that busmap assumes about @hono/node-server is in this file.
//
// That adapter's `Request` is a thin view of Node's request, which it keeps under a private symbol.
// It also passes `{ incoming, outgoing }` after the request. If either assumption fails, the body is
// read as a web stream and the request's own signal is used, as on any other server.
import { onDisconnect } from "./node-response.js";
import type { NodeResponse, RawRequest } from "./node-types.js";

export interface AdapterHints {
  /** Whether Node middleware has read the body. The `Request` then looks unused and empty. */
  readonly wasRead: boolean;
  /** Node's request, if it still holds the whole body. Reading it is much faster than a web stream. */
  readonly unread: RawRequest | undefined;
}

function isNodeRequest(value: unknown): value is RawRequest {
  return typeof (value as Partial<RawRequest> | undefined)?.readableDidRead === "boolean";
}

function findNodeRequest(request: Request): RawRequest | undefined {
  for (const key of Object.getOwnPropertySymbols(request)) {
    const value: unknown = Reflect.get(request, key);
    if (isNodeRequest(value)) return value;
  }
  return undefined;
}

/**
 * Whether nothing has started to read Node's request, and it describes the same body. Middleware that
 * clones the `Request` or opens its body starts a read. An adapter can also take a body that a
 * platform has put in `rawBody`.
 */
function holdsBodyOf(raw: RawRequest, request: Request): boolean {
  const isUntouched = raw.readableFlowing === null && !raw.readableDidRead && !("rawBody" in raw);
  const length = request.headers.get("content-length") ?? undefined;
  return isUntouched && raw.headers["content-length"] === length;
}

/** `bindings` is whatever the server passed after the request. */
export function inspectAdapter(request: Request, bindings: unknown): AdapterHints {
  const viewed = findNodeRequest(request);
  const incoming = viewed ?? (bindings as { incoming?: unknown } | undefined)?.incoming;
  return {
    wasRead: isNodeRequest(incoming) && incoming.readableDidRead,
    unread: viewed && holdsBodyOf(viewed, request) ? viewed : undefined,
  };
}

/**
 * Watches Node's response for a disconnect, because the adapter's `signal` is slow to create and
 * reports nothing else. Returns `undefined` if the request may have a signal from elsewhere.
 */
export function watchAdapter(
  request: Request,
  bindings: unknown,
  listener: () => void,
): (() => void) | undefined {
  const { incoming, outgoing } = (bindings ?? {}) as {
    incoming?: RawRequest;
    outgoing?: NodeResponse;
  };
  if (!incoming?.socket || typeof outgoing?.on !== "function") return undefined;
  if (findNodeRequest(request) !== incoming || Object.hasOwn(request, "signal")) return undefined;
  return onDisconnect(incoming, outgoing, listener);
}
