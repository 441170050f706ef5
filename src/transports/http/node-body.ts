import { alreadyRead, bodyTooLarge, cutShort, joinChunks, type Parsed } from "./body.js";
import type { RawRequest } from "./node-types.js";

const utf8 = /* @__PURE__ */ new TextEncoder();

/** A text parser drops a byte-order mark. */
const BOM_BYTES = 3;

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A string is the body itself after a text parser, and the payload after a JSON parser. */
function fromText(text: string, announced: unknown): Uint8Array | Parsed {
  const bytes = utf8.encode(text);
  if (bytes.length === Number(announced)) return bytes;
  // Where the length cannot tell them apart, a guess could run the command with the wrong payload.
  const mayBeRaw = announced === undefined || Number(announced) === bytes.length + BOM_BYTES;
  if (mayBeRaw && isJson(text)) throw alreadyRead();
  return { parsed: text };
}

/** What a body parser left in `body`. */
export function takeParsedBody(request: RawRequest, body: unknown): Uint8Array | Parsed {
  if (body === undefined) throw alreadyRead();
  if (body instanceof Uint8Array) return body;
  if (typeof body === "string") return fromText(body, request.headers["content-length"]);
  return { parsed: body };
}

/** Reads a body that nothing has read yet, and refuses it at the first chunk over the limit. */
export function readNodeBody(
  name: string,
  request: RawRequest,
  limit: number,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const chunks: Uint8Array[] = [];
    let length = 0;
    const finish = (): void => {
      // node:http2 ends a request that was reset as if it were whole.
      if (request.aborted) reject(cutShort(name));
      else if (length <= limit) resolve(joinChunks(chunks, length));
    };
    if (request.readableEnded || request.aborted) return finish();

    request.on("data", (data) => {
      // The rest is dropped as it comes. Closing the socket could lose the answer.
      if (length > limit) return;
      const chunk = typeof data === "string" ? utf8.encode(data) : data;
      length += chunk.length;
      if (length > limit) reject(bodyTooLarge(name, limit));
      else chunks.push(chunk);
    });
    request.on("end", finish);
    request.on("close", () => request.readableEnded || reject(cutShort(name)));
    request.resume();
  });
}
