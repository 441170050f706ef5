// THIRD-PARTY INTERNALS: all that busmap assumes about @hono/node-server is in this file.
//
// That adapter's `Request` is a thin view of Node's request, which it keeps under a private symbol.
// It also passes `{ incoming }` after the request. If either assumption fails, the body is read as a
// web stream, as on any other server.
import type { RawRequest } from "./node-types.js";

/** The adapter keeps each chunk of a body as an object, so only a small body may be read at once. */
const SMALL_BODY_BYTES = 65_536;

export interface AdapterHints {
  /** Whether Node middleware has read the body. The `Request` then looks unused and empty. */
  readonly wasRead: boolean;
  /** Whether `arrayBuffer()` is safe. It is much faster than a web stream, but has no size limit. */
  readonly canReadAtOnce: boolean;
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

/** `bindings` is whatever the server passed after the request. */
export function inspectAdapter(
  request: Request,
  bindings: unknown,
  contentLength: number,
): AdapterHints {
  const viewed = findNodeRequest(request);
  const incoming = viewed ?? (bindings as { incoming?: unknown } | undefined)?.incoming;
  const wasRead = isNodeRequest(incoming) && incoming.readableDidRead;
  // Node never delivers more than the content-length. A `Request` that was made by hand can.
  const isSmall = viewed !== undefined && contentLength > 0 && contentLength <= SMALL_BODY_BYTES;
  return { wasRead, canReadAtOnce: isSmall && !wasRead };
}
