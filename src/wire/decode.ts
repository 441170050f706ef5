import { unflatten } from "devalue";
import { checkTable, type Limits } from "./check-table.js";
import { MAX_DEPTH, MAX_REPLY_DEPTH, type MediaType, PLAIN } from "./format.js";
import { badBody, notRich, protoKey, tooDeep } from "./refusals.js";
import { isReply, type Reply } from "./reply.js";

// It drops a byte-order mark, and throws where the default would put in replacement characters.
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

function toText(name: string, bytes: Uint8Array): string {
  // JSON starts with ASCII, so a zero byte or one of these marks means a wider encoding.
  const [first, second] = bytes;
  if (
    first === 0 ||
    second === 0 ||
    (first === 0xff && second === 0xfe) ||
    (first === 0xfe && second === 0xff)
  ) {
    throw badBody(name, "is UTF-16 or UTF-32. Send UTF-8");
  }
  if (first === 0x1f && second === 0x8b) throw badBody(name, "is compressed. Send it as it is");
  try {
    return utf8.decode(bytes);
  } catch {
    throw badBody(name, "is not valid UTF-8. Send UTF-8");
  }
}

function parseJson(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badBody(name, `is not valid JSON: ${JSON.stringify((error as Error).message)}`);
  }
}

function checkPlain(name: string, value: unknown, depthLeft: number): void {
  if (value === Infinity || value === -Infinity)
    throw badBody(name, "holds a number too large for JavaScript");
  if (typeof value !== "object" || value === null) return;
  if (depthLeft === 0) throw tooDeep(name);
  // Harmless as JSON.parse leaves it, but it would set a prototype in the first Object.assign.
  if (Object.hasOwn(value, "__proto__")) throw protoKey(name);
  for (const member of Array.isArray(value) ? value : Object.values(value))
    checkPlain(name, member, depthLeft - 1);
}

function decode(name: string, bytes: Uint8Array, type: MediaType, limits: Limits): unknown {
  const text = toText(name, bytes);
  if (!text.trim()) return undefined;
  const parsed = parseJson(name, text);
  if (type === PLAIN) {
    checkPlain(name, parsed, limits.depth);
    return parsed;
  }
  checkTable(name, parsed, limits);
  try {
    return unflatten(parsed as unknown[]);
  } catch {
    throw notRich(name);
  }
}

/** An untrusted body as a value. Throws `BAD_REQUEST` or `TOO_LARGE`, and nothing else. */
export function decodePayload(
  name: string,
  bytes: Uint8Array,
  type: MediaType,
  maxBytes: number,
): unknown {
  return decode(name, bytes, type, { depth: MAX_DEPTH, size: maxBytes });
}

/** `undefined` when the bytes are not a gateway's reply. */
export function decodeReply(bytes: Uint8Array, type: MediaType): Reply | undefined {
  try {
    const reply = decode("", bytes, type, { depth: MAX_REPLY_DEPTH, size: Infinity });
    return isReply(reply) ? reply : undefined;
  } catch {
    return undefined;
  }
}
