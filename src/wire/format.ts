// The wire format is under the compatibility promise: add to it, and change nothing.

export const PLAIN = "application/json";
/** Extended JSON: a flat table of rows, specified in docs/wire-format.md. */
export const RICH = "application/vnd.busmap.v1+json";

export const EVENT_STREAM = "text/event-stream";

export type MediaType = typeof PLAIN | typeof RICH;

export interface Encoded {
  readonly type: MediaType;
  /** Empty for `undefined`. */
  readonly text: string;
  /** Present if the text holds a custom or binary type, which an older reader may lack. */
  readonly custom?: true;
}

/** The tags of the table's own rows. A custom type cannot have one of these names. */
export const BUILT_IN_TAGS: readonly string[] = [
  "ArrayBuffer",
  "BigInt",
  "Buffer",
  "Date",
  "Map",
  "Set",
  "Uint8Array",
  "null",
];

/** The values that the references -1 to -6 stand for. -2 is not valid. */
export const CONSTANTS: readonly unknown[] = [undefined, undefined, NaN, Infinity, -Infinity, -0];

/** The default limit on the size of a reply. */
export const MAX_REPLY_BYTES = 67_108_864;

/** How many objects, arrays, maps, sets and custom types may enclose a value. */
export const MAX_DEPTH = 128;

/** A reply holds a result or error data under up to two levels of its own. */
export const MAX_REPLY_DEPTH = MAX_DEPTH + 2;

/** Parsing a bigint takes more than linear time. */
export const MAX_BIGINT_DIGITS = 4096;

/** The encoding that a content type names, in any letter case. */
export function mediaTypeOf(header: string | null | undefined): MediaType | undefined {
  if (header === PLAIN || header === RICH) return header;
  const type = header?.split(";", 1)[0]?.trim().toLowerCase();
  return type === PLAIN || type === RICH ? type : undefined;
}

type Accept = string | null | undefined;

/** Returns the `q` of exactly this range in an `Accept` header, if the header lists it. */
function weightOf(accept: Accept, range: string): number | undefined {
  for (const entry of accept?.toLowerCase().split(",") ?? []) {
    if (entry.split(";", 1)[0]?.trim() === range)
      return Number(/;\s*q\s*=\s*(\d+\.?\d*|\.\d+)/.exec(entry)?.[1] ?? 1);
  }
  return undefined;
}

/** Whether an `Accept` header allows a type. Its narrowest range decides; an empty one allows all. */
export function accepts(accept: Accept, type: string): boolean {
  if (!accept?.trim()) return true;
  const family = type.replace(/\/.*/, "/*");
  return Boolean(weightOf(accept, type) ?? weightOf(accept, family) ?? weightOf(accept, "*/*"));
}

// The last result is cached, because a server sees the same header in most calls.
let lastAccept: Accept;
let lastWasRich = false;

/** Whether a client lists extended JSON, with a `q` no lower than that of plain JSON. */
export function acceptsRich(accept: Accept): boolean {
  if (accept !== lastAccept) {
    const weight = weightOf(accept, RICH) ?? 0;
    lastWasRich = weight > 0 && weight >= (weightOf(accept, PLAIN) ?? 0);
    lastAccept = accept;
  }
  return lastWasRich;
}
