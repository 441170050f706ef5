import { decodeUtf8 } from "./bytes.js";
import { FEW_KEYS, MAX_HASHED_LENGTH } from "./collisions.js";
import { MAX_REPLY_DEPTH } from "./format.js";
import { badBody, collidingKeys, tooDeep } from "./refusals.js";

/** UTF-8, or text that a socket or an event stream has already decoded. */
export type Body = Uint8Array | string;

/** `JSON.parse` needs a few megabytes at most for this many brackets, however they are nested. */
const FEW_BRACKETS = 65_536;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

function toText(name: string, bytes: Uint8Array): string {
  // JSON starts with ASCII, so a zero byte or a byte-order mark of UTF-16 means a wider encoding.
  const start = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  if (bytes[0] === 0 || bytes[1] === 0 || start === 0xfffe || start === 0xfeff)
    throw badBody(name, "is UTF-16 or UTF-32. Send UTF-8");
  if (start === 0x1f8b) throw badBody(name, "is compressed. Send it as it is");
  const text = decodeUtf8(bytes);
  if (text === undefined) throw badBody(name, "is not valid UTF-8. Send UTF-8");
  return text;
}

/** Whether text is certain to be cheap to parse. This test is much faster than `scan`. */
function isCheapToParse(text: string): boolean {
  if (text.length <= FEW_BRACKETS) return true;
  if (text.length > FEW_KEYS * MAX_HASHED_LENGTH) return false;
  let count = 0;
  for (const bracket of "[{")
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) count++;
  return count <= FEW_BRACKETS;
}

/** Returns the position of the quote that ends the string which starts at `start`. */
function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(end - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}

/** Refuses what would exhaust `JSON.parse`: deep nesting, and long keys, whose hashes collide. */
function scan(name: string, text: string): void {
  let depth = 0;
  let longKeys = 0;
  let lastStringLength = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const start = at;
      at = endOfString(text, start);
      lastStringLength = at - start - 1;
    } else if (code === 0x5b /* [ */ || code === 0x7b /* { */) {
      if (++depth > MAX_REPLY_DEPTH) throw tooDeep(name);
    } else if (code === 0x5d /* ] */ || code === 0x7d /* } */) depth--;
    else if (code === 0x3a /* : */ && lastStringLength > MAX_HASHED_LENGTH && ++longKeys > FEW_KEYS)
      throw collidingKeys(name);
  }
}

/** Parses a body, which is `undefined` if it is empty. The caller must still check the value. */
export function parseBody(name: string, body: Body): unknown {
  const text = typeof body === "string" ? body : toText(name, body);
  if (!text.trim()) return undefined;
  if (!isCheapToParse(text)) scan(name, text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw badBody(name, `is not valid JSON: ${JSON.stringify((error as Error).message)}`);
  }
}
