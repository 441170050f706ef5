// The wire format is under the compatibility promise: add to it, and change nothing.

export const PLAIN = "application/json";
/** devalue's flat table, limited to the types that `survey` lets through. */
export const RICH = "application/vnd.busmap.v1+json";

export type MediaType = typeof PLAIN | typeof RICH;

export interface Encoded {
  readonly type: MediaType;
  /** Empty for `undefined`. */
  readonly text: string;
}

/** How many objects, arrays, maps and sets may enclose a value. */
export const MAX_DEPTH = 128;

/** A reply holds a result or error data under up to two levels of its own. */
export const MAX_REPLY_DEPTH = MAX_DEPTH + 2;

/** Parsing a bigint takes more than linear time. */
export const MAX_BIGINT_DIGITS = 4096;

/** The encoding that a content-type or accept entry names, in any letter case. */
export function mediaTypeOf(header: string | null | undefined): MediaType | undefined {
  const type = header?.split(";", 1)[0]?.trim().toLowerCase();
  return type === PLAIN || type === RICH ? type : undefined;
}

export function acceptsRich(accept: string | null | undefined): boolean {
  return accept?.split(",").some((entry) => mediaTypeOf(entry) === RICH) ?? false;
}
