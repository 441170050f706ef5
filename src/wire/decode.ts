import { isBusError } from "../errors/bus-error.js";
import { checkTable, type Limits } from "./check-table.js";
import type { TypeTable } from "./custom-types.js";
import { MAX_DEPTH, MAX_REPLY_BYTES, MAX_REPLY_DEPTH, type MediaType, PLAIN } from "./format.js";
import { type Body, parseBody } from "./parse-body.js";
import { badBody, protoKey, tooDeep } from "./refusals.js";
import { isReply, type Reply } from "./reply.js";
import { readTable } from "./table.js";

function checkPlain(name: string, value: unknown, depthLeft: number): void {
  if (typeof value === "number" && !Number.isFinite(value))
    throw badBody(name, "holds a number too large for JavaScript");
  if (typeof value !== "object" || value === null) return;
  if (depthLeft === 0) throw tooDeep(name);
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      checkPlain(name, value[index], depthLeft - 1);
    return;
  }
  for (const key in value) {
    // Harmless as JSON.parse leaves it, but it would set a prototype in the first Object.assign.
    if (key === "__proto__") throw protoKey(name);
    checkPlain(name, (value as Record<string, unknown>)[key], depthLeft - 1);
  }
}

/** Checks all of a parsed body, and gives what builds its value. Only that runs a type's `decode`. */
function check(
  name: string,
  parsed: unknown,
  type: MediaType,
  limits: Limits,
): (types?: TypeTable) => unknown {
  if (type === PLAIN || parsed === undefined) {
    checkPlain(name, parsed, limits.depth);
    return () => parsed;
  }
  const customTags = checkTable(name, parsed, limits);
  return (types) => readTable(name, parsed, customTags, types);
}

/** `decodePayload`, for a body that a framework has already parsed as JSON. */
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
 * An untrusted payload, event or stream item as a value. `maxBytes` bounds what shared rows expand
 * to. Throws `BAD_REQUEST` or `TOO_LARGE`, and nothing else.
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
  /** Bounds what shared rows expand to. The transport bounds the bytes that it reads. */
  readonly maxBytes?: number | undefined;
  readonly types?: TypeTable | undefined;
}

/**
 * `undefined` when the body is not a gateway's reply. Throws `TOO_LARGE` past the limits, and
 * `BAD_REQUEST` for a custom type that the caller lacks or refuses: another try would not help.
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
    if (type !== PLAIN && isBusError(error, "TOO_LARGE")) throw error;
    return undefined;
  }
  const reply = build(types);
  return isReply(reply) ? reply : undefined;
}
