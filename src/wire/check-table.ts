import { BUILT_IN_TAGS, MAX_BIGINT_DIGITS } from "./format.js";
import { badBody, notRich, protoKey, tooDeep, tooLarge } from "./refusals.js";

export interface Limits {
  readonly depth: number;
  /** The most that the value may weigh once its shared references are written out. */
  readonly size: number;
}

interface Measure {
  readonly size: number;
  readonly depth: number;
}

/** One row of the table: the rows that it refers to, and the text that it holds itself. */
interface Row {
  readonly references: readonly unknown[];
  readonly keys?: readonly unknown[];
  readonly textLength?: number;
  readonly nests: boolean;
  readonly customTag?: string;
}

/** devalue's stand-ins for undefined, NaN, the infinities and -0. Holes (-2, -7) are left out. */
const CONSTANTS: readonly unknown[] = [-1, -3, -4, -5, -6];
const LEAF: Measure = { size: 1, depth: 0 };
const BIGINT = /^-?\d+$/;

function leaf(text: string): Row {
  return { references: [], textLength: text.length, nests: false };
}

/** `undefined` for a row that is malformed, or of a type that is not in the format. */
function readRow(row: unknown, table: readonly unknown[]): Row | undefined {
  if (typeof row !== "object" || row === null) return leaf(typeof row === "string" ? row : "");
  if (!Array.isArray(row))
    return { references: Object.values(row), keys: Object.keys(row), nests: true };
  if (typeof row[0] !== "string") return { references: row, nests: true };

  const [tag, ...rest] = row;
  const [first] = rest;
  if (tag === "Set" || (tag === "Map" && rest.length % 2 === 0))
    return { references: rest, nests: true };
  if (tag === "null" && rest.length % 2 === 0) {
    const keys = rest.filter((_, index) => index % 2 === 0);
    return { references: rest.filter((_, index) => index % 2), keys, nests: true };
  }
  if (rest.length !== 1) return undefined;
  if (tag === "Uint8Array") {
    const buffer = typeof first === "number" && table[first];
    return Array.isArray(buffer) && buffer[0] === "ArrayBuffer" && typeof buffer[1] === "string"
      ? leaf(buffer[1])
      : undefined;
  }
  if (!BUILT_IN_TAGS.includes(tag)) {
    const holder = typeof first === "number" && table[first];
    return Array.isArray(holder) && holder.length === 1 && typeof holder[0] === "number"
      ? { references: holder, nests: true, customTag: tag }
      : undefined;
  }
  if (typeof first !== "string") return undefined;
  if (tag === "Date" && !Number.isNaN(Date.parse(first))) return leaf(first);
  return tag === "BigInt" && first.length <= MAX_BIGINT_DIGITS && BIGINT.test(first)
    ? leaf(first)
    : undefined;
}

/**
 * Checks devalue's table before anything is built from it. devalue itself allows cycles, sparse
 * arrays of any length, regular expressions, and references that double at every level.
 * It gives the names of the custom types in the value.
 */
export function checkTable(name: string, parsed: unknown, limits: Limits): Set<string> {
  const customTags = new Set<string>();
  if (CONSTANTS.includes(parsed)) return customTags;
  if (!Array.isArray(parsed)) throw notRich(name);
  // A row that is still being measured holds `undefined`; to meet it again is a cycle.
  const measured = new Map<number, Measure | undefined>();

  const measureRow = (row: Row | undefined, above: number): Measure => {
    if (!row) throw notRich(name);
    if (row.customTag !== undefined) customTags.add(row.customTag);
    const own = row.nests ? 1 : 0;
    if (above + own > limits.depth) throw tooDeep(name);
    let size = 1 + (row.textLength ?? 0);
    let depth = 0;
    for (const key of row.keys ?? []) {
      if (typeof key !== "string") throw notRich(name);
      if (key === "__proto__") throw protoKey(name);
      size += key.length;
    }
    for (const reference of row.references) {
      const inner = measure(reference, above + own);
      size += inner.size;
      depth = Math.max(depth, inner.depth);
    }
    if (above + own + depth > limits.depth) throw tooDeep(name);
    if (size > limits.size) throw tooLarge(name, limits.size);
    return { size, depth: depth + own };
  };

  const measure = (reference: unknown, above: number): Measure => {
    if (CONSTANTS.includes(reference)) return LEAF;
    if (typeof reference !== "number" || !(reference in parsed)) throw notRich(name);
    if (!measured.has(reference)) {
      measured.set(reference, undefined);
      measured.set(reference, measureRow(readRow(parsed[reference], parsed), above));
    }
    const found = measured.get(reference);
    if (!found) throw badBody(name, "holds a circular reference");
    return found;
  };

  measure(0, 0);
  return customTags;
}
