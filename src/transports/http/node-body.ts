// Reads the body of a Node request, or takes it from a body parser that ran first.
import { isBusError } from "../../errors/bus-error.js";
import { parseBody } from "../../wire/parse-body.js";
import { ByteBuffer } from "./body.js";
import type { RawRequest } from "./node-types.js";
import { bodyAlreadyRead, bodyCutShort, bodyTooLarge, type ParsedBody } from "./request.js";

declare const Buffer: { from(text: string): Uint8Array };

/** The length of the byte-order mark, which a text parser drops. */
const BOM_BYTES = 3;

/** Text that is nested too deep to parse may be JSON too. */
function mayBeJson(name: string, text: string): boolean {
  try {
    return parseBody(name, text) !== undefined;
  } catch (error) {
    return isBusError(error, "TOO_LARGE");
  }
}

/** After a text parser, a string is the body itself. After a JSON parser, it is the payload. */
function fromText(name: string, text: string, contentLength: unknown): Uint8Array | ParsedBody {
  const bytes = Buffer.from(text);
  if (bytes.length === Number(contentLength)) return bytes;
  // If the length does not tell which it is, a guess could run the command with the wrong payload.
  const mayBeRaw =
    contentLength === undefined || Number(contentLength) === bytes.length + BOM_BYTES;
  if (mayBeRaw && mayBeJson(name, text)) throw bodyAlreadyRead();
  return { parsed: text };
}

/** Interprets the `body` that a body parser has put on the request. */
export function takeParsedBody(
  name: string,
  request: RawRequest,
  body: unknown,
): Uint8Array | ParsedBody {
  if (body === undefined) throw bodyAlreadyRead();
  if (body instanceof Uint8Array) return body;
  if (typeof body === "string") return fromText(name, body, request.headers["content-length"]);
  return { parsed: body };
}

/** Reads a body that nothing has read yet, and refuses it at the first chunk over the limit. */
export function readNodeBody(
  name: string,
  request: RawRequest,
  limit: number,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const buffer = new ByteBuffer();
    let length = 0;
    const finish = (): void => {
      // node:http2 ends a request that was reset as if it were complete.
      if (request.aborted) reject(bodyCutShort(name));
      else if (length <= limit) resolve(buffer.take());
    };
    if (request.readableEnded || request.aborted) return finish();

    request.on("data", (data) => {
      // The rest of a body that is too large is dropped. Closing the socket could lose the response.
      if (length > limit) return;
      const chunk = typeof data === "string" ? Buffer.from(data) : data;
      length += chunk.length;
      if (length > limit) reject(bodyTooLarge(name, limit));
      else buffer.append(chunk);
    });
    request.on("end", finish);
    request.on("close", () => request.readableEnded || reject(bodyCutShort(name)));
    request.resume();
  });
}
