// The wire format is under the compatibility promise: add to it, and change nothing.

export const PLAIN = "application/json";
/** devalue's flat table, limited to the types that `Walk` lets through. */
export const RICH = "application/vnd.busmap.v1+json";

export const EVENT_STREAM = "text/event-stream";

export type MediaType = typeof PLAIN | typeof RICH;

export interface Encoded {
  readonly type: MediaType;
  /** Empty for `undefined`. */
  readonly text: string;
  /** Present if the text holds a custom type, which version 0.1.0 cannot read. */
  readonly custom?: true;
}

/** What starts a row of the rich format, and so cannot name a custom type. */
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

/** The most that a client takes in a reply, unless it is told otherwise. */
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

/** The weight that an `Accept` header gives to exactly this range, if it lists it. */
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

// A server sees the same header call after call.
let lastAccept: Accept;
let lastWasRich = false;

/** Whether a caller names the rich type, and likes it no less than plain JSON. */
export function acceptsRich(accept: Accept): boolean {
  if (accept !== lastAccept) {
    const weight = weightOf(accept, RICH) ?? 0;
    lastWasRich = weight > 0 && weight >= (weightOf(accept, PLAIN) ?? 0);
    lastAccept = accept;
  }
  return lastWasRich;
}
