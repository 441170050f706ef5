const WORD = 8;

/** Roughly the bytes that a packed value takes. A clone has no length to count against a window. */
export function weigh(value: unknown): number {
  if (typeof value === "string") return WORD + value.length;
  if (typeof value !== "object" || value === null) return WORD;
  if (ArrayBuffer.isView(value)) return WORD + value.byteLength;
  let size = WORD;
  const members = Symbol.iterator in value ? (value as Iterable<unknown>) : Object.values(value);
  for (const member of members) size += weigh(member);
  return size;
}
