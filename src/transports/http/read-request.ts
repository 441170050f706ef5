import { errorAbout } from "../../errors/raise.js";
import { mediaTypeOf, PLAIN } from "../../wire/format.js";
import { badBody } from "../../wire/refusals.js";

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]*)/i;
const UTF8_OR_SUBSET = /^(utf-?8|us-ascii)$/i;

/** The last segment of the path, still percent-encoded. */
export function lastSegment(url: string): string {
  return new URL(url).pathname.split("/").findLast(Boolean) ?? "";
}

export function decodeSegment(segment: string): string | undefined {
  try {
    return decodeURIComponent(segment);
  } catch {
    return undefined;
  }
}

/** Why the headers describe a body that cannot be read, if they do. */
export function mediaProblem(headers: Headers): string | undefined {
  const type = headers.get("content-type");
  if (!type) return `has no content-type. Send ${PLAIN}`;
  if (!mediaTypeOf(type)) return `has the content-type ${JSON.stringify(type)}. Send ${PLAIN}`;
  const charset = CHARSET.exec(type)?.[1];
  if (charset && !UTF8_OR_SUBSET.test(charset))
    return `has the charset ${JSON.stringify(charset)}. Send UTF-8`;
  const encoding = headers.get("content-encoding");
  if (encoding && encoding.toLowerCase() !== "identity") {
    return `has the content-encoding ${JSON.stringify(encoding)}. Send it uncompressed`;
  }
  return undefined;
}

/** Reads the body, and stops at the first chunk that takes it over the limit. */
export async function readBody(name: string, request: Request, limit: number): Promise<Uint8Array> {
  const tooLarge = (): Error =>
    errorAbout("TOO_LARGE", name, `has a body of over ${limit} bytes. Send less`);
  const announced = Number(request.headers.get("content-length"));
  if (announced > limit) throw tooLarge();

  const chunks: Uint8Array[] = [];
  let length = 0;
  const reader = request.body?.getReader();
  while (reader) {
    const { done, value } = await reader.read().catch(() => {
      throw badBody(name, "was cut short. Send it again");
    });
    if (done) break;
    length += value.length;
    if (length > limit) {
      // Not cancelled: an adapter may then close the socket before the answer is written.
      reader.releaseLock();
      throw tooLarge();
    }
    chunks.push(value);
  }
  if (announced > 0 && length === 0) {
    throw new Error("The request's body was already read. Mount busmap before any body parser.");
  }

  const body = new Uint8Array(length);
  let offset = 0;
  for (const chunk of chunks) {
    body.set(chunk, offset);
    offset += chunk.length;
  }
  return body;
}
