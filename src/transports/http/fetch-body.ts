import { alreadyRead, bodyTooLarge, cutShort, readUpTo } from "./body.js";
import type { RawRequest } from "./node-types.js";

/** What @hono/node-server gives a handler beside the request. */
export interface Bindings {
  readonly incoming?: RawRequest;
}

/** Node's request, if this `Request` is an adapter's thin view of it. */
function viewedBy(request: Request): RawRequest | undefined {
  const slots = request as unknown as Record<symbol, RawRequest | undefined>;
  for (const key of Object.getOwnPropertySymbols(request))
    if (typeof slots[key]?.readableDidRead === "boolean") return slots[key];
  return undefined;
}

async function readStream(name: string, request: Request, limit: number): Promise<Uint8Array> {
  const reader = request.body?.getReader();
  const bytes = await readUpTo(limit, async () => (await reader?.read())?.value).catch(() => {
    throw cutShort(name);
  });
  if (bytes) return bytes;
  // Not cancelled: an adapter may then close the socket before the answer is written.
  reader?.releaseLock();
  throw bodyTooLarge(name, limit);
}

/** Reads a `Request`'s body, whose announced length is within the limit. */
export async function readFetchBody(
  name: string,
  request: Request,
  limit: number,
  bindings: Bindings | undefined,
): Promise<Uint8Array> {
  if (request.bodyUsed) throw alreadyRead();
  const viewed = viewedBy(request);
  const wasRead = (viewed ?? bindings?.incoming)?.readableDidRead;
  const announced = Number(request.headers.get("content-length"));

  // Node holds a body to its announced length, and an adapter can then skip building a web stream.
  if (viewed && !wasRead && announced > 0) {
    try {
      return new Uint8Array(await request.arrayBuffer());
    } catch {
      throw cutShort(name);
    }
  }
  const bytes = await readStream(name, request, limit);
  if (bytes.length === 0 && (announced > 0 || wasRead)) throw alreadyRead();
  return bytes;
}
