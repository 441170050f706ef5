import { badBody } from "./refusals.js";

/** UTF-8, or text that a socket or an event stream has already decoded. */
export type Body = Uint8Array | string;

// It drops a byte-order mark, and throws where the default would put in replacement characters.
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

function toText(name: string, bytes: Uint8Array): string {
  // JSON starts with ASCII, so a zero byte or one of these marks means a wider encoding.
  const first = bytes[0];
  const second = bytes[1];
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

/** The JSON in a body, unchecked, or `undefined` for an empty one. */
export function parseBody(name: string, body: Body): unknown {
  const text = typeof body === "string" ? body : toText(name, body);
  if (!text.trim()) return undefined;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badBody(name, `is not valid JSON: ${JSON.stringify((error as Error).message)}`);
  }
}
