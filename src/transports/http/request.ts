// A request as the server sees it, and the checks on its body.
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import type { Awaitable } from "../../types/support.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { decodeParsed, decodePayload } from "../../wire/decode.js";
import { mediaTypeOf, PLAIN } from "../../wire/format.js";
import { badBody } from "../../wire/refusals.js";

/** One request, in the same form for the Fetch handler and the Node handler. */
export interface HttpRequest {
  readonly method: string;
  /** A whole URL, or the target of the request line. */
  readonly url: string;
  header(name: string): string | undefined;
  /** Reads at most `limit` bytes. The command's `name` is for error messages. */
  readBody(name: string, limit: number): Awaitable<Uint8Array | ParsedBody>;
  /** Calls `listener` when the client disconnects, or now if it has. Returns a function that unsubscribes. */
  onDisconnect(listener: (reason?: unknown) => void): () => void;
}

/** The output of a JSON parser that ran before the handler. */
export interface ParsedBody {
  readonly parsed: unknown;
}

export interface BodyOptions {
  readonly maxBodyBytes: number;
  readonly types: TypeTable | undefined;
}

const CHARSET = /;\s*charset\s*=\s*"?([^";\s]*)/i;
const UTF8_OR_SUBSET = /^(utf-?8|us-ascii)$/i;
/** Finds the path in a tenth of the time that `new URL` needs. */
const PATH = /^(?:[a-z]+:\/\/[^/?#]*)?([^?#]*)/i;

/** Returns the path of a request's URL, still percent-encoded. */
export function pathOf(url: string): string {
  return PATH.exec(url)?.[1] ?? "";
}

/** Returns `undefined` if the segment is not valid percent-encoded UTF-8. */
export function decodeSegment(segment: string): string | undefined {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    return undefined;
  }
}

/** Says why the content type or the content encoding is not supported, or returns `undefined`. */
export function findMediaProblem(request: HttpRequest): string | undefined {
  const type = request.header("content-type");
  if (!type) return `has no content-type. Send ${PLAIN}`;
  if (!mediaTypeOf(type)) return `has the content-type ${JSON.stringify(type)}. Send ${PLAIN}`;
  const charset = CHARSET.exec(type)?.[1];
  if (charset && !UTF8_OR_SUBSET.test(charset))
    return `has the charset ${JSON.stringify(charset)}. Send UTF-8`;
  const encoding = request.header("content-encoding");
  if (encoding && encoding.toLowerCase() !== "identity")
    return `has the content-encoding ${JSON.stringify(encoding)}. Send it uncompressed`;
  return undefined;
}

/** Reads the body. One that declares too great a length is refused unread. */
export function readLimitedBody(
  request: HttpRequest,
  name: string,
  limit: number,
): Awaitable<Uint8Array | ParsedBody> {
  if (Number(request.header("content-length")) > limit) throw bodyTooLarge(name, limit);
  return request.readBody(name, limit);
}

/** Reads and decodes the body, under every limit and check. An empty body is `undefined`. */
export async function decodeBody(
  request: HttpRequest,
  name: string,
  { maxBodyBytes, types }: BodyOptions,
): Promise<unknown> {
  const body = await readLimitedBody(request, name, maxBodyBytes);
  const type = mediaTypeOf(request.header("content-type")) ?? PLAIN;
  return "parsed" in body
    ? decodeParsed(name, body.parsed, type, maxBodyBytes, types)
    : decodePayload(name, body, type, maxBodyBytes, types);
}

export function bodyTooLarge(name: string, limit: number): BusError {
  return errorAbout("TOO_LARGE", name, `has a body of over ${limit} bytes. Send less`);
}

export function bodyCutShort(name: string): BusError {
  return badBody(name, "was cut short. Send it again");
}

/** This is the server's mistake. It is a plain `Error`, so the client learns only that the call failed. */
export function bodyAlreadyRead(): Error {
  return new Error("The request's body was already read. Mount busmap before any body parser.");
}
