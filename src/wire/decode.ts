import { isBusError } from "../errors/bus-error.js";
import type { TypeTable } from "./custom-types.js";
import { MAX_DEPTH, MAX_REPLY_BYTES, MAX_REPLY_DEPTH, type MediaType, PLAIN } from "./format.js";
import { type Body, parseBody } from "./parse-body.js";
import { type Limits, readTable } from "./read-table.js";
import { hugeNumber, protoKey, tooDeep } from "./refusals.js";
import { isReply, type Reply } from "./reply.js";

function checkPlain(name: string, value: unknown, depthLeft: number): void {
  if (typeof value === "number" && !Number.isFinite(value)) throw hugeNumber(name);
  if (typeof value !== "object" || value === null) return;
  if (depthLeft === 0) throw tooDeep(name);
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      checkPlain(name, value[index], depthLeft - 1);
    return;
  }
  for (const key in value) {
    // This key is harmless after JSON.parse, but a later Object.assign would set a prototype.
    if (key === "__proto__") throw protoKey(name);
    checkPlain(name, (value as Record<string, unknown>)[key], depthLeft - 1);
  }
}

/** Checks a parsed body. The returned function decodes its custom types, and returns its value. */
function check(
  name: string,
  parsed: unknown,
  type: MediaType,
  limits: Limits,
): (types?: TypeTable) => unknown {
  if (type !== PLAIN && parsed !== undefined) return readTable(name, parsed, limits);
  checkPlain(name, parsed, limits.depth);
  return () => parsed;
}

/** Like `decodePayload`, for a body that a framework has already parsed as JSON. */
export function decodeParsed(
  name: string,
  parsed: unknown,
  type: MediaType,
  maxBytes: number,
  types?: TypeTable,
): unknown {
  return check(name, parsed, type, { depth: MAX_DEPTH, size: maxBytes })(types);
}

/**
 * Decodes an untrusted payload, event or stream item. `maxBytes` limits its size once shared rows
 * are written out. Throws `BAD_REQUEST` or `TOO_LARGE`, and nothing else.
 */
export function decodePayload(
  name: string,
  body: Body,
  type: MediaType,
  maxBytes: number,
  types?: TypeTable,
): unknown {
  return decodeParsed(name, parseBody(name, body), type, maxBytes, types);
}

export interface ReplyReading {
  readonly name?: string;
  /** Limits the size once shared rows are written out. The transport limits the bytes it reads. */
  readonly maxBytes?: number | undefined;
  readonly types?: TypeTable | undefined;
}

/**
 * Returns `undefined` if the body is not a gateway's reply. Throws where a retry would not help:
 * `TOO_LARGE` past the limits, and `BAD_REQUEST` for a custom type that cannot be decoded.
 */
export function decodeReply(
  body: Body,
  type: MediaType,
  { name = "", maxBytes = MAX_REPLY_BYTES, types }: ReplyReading = {},
): Reply | undefined {
  let build: ReturnType<typeof check>;
  try {
    build = check(name, parseBody(name, body), type, { depth: MAX_REPLY_DEPTH, size: maxBytes });
  } catch (error) {
    if (isBusError(error, "TOO_LARGE")) throw error;
    return undefined;
  }
  const reply = build(types);
  return isReply(reply) ? reply : undefined;
}
