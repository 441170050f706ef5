import { asBuffer, fromBase64 } from "./bytes.js";
import { CollisionBudget, MAX_HASHED_LENGTH } from "./collisions.js";
import { decoderFor, type TypeTable } from "./custom-types.js";
import { BUILT_IN_TAGS, CONSTANTS, MAX_BIGINT_DIGITS } from "./format.js";
import {
  badBody,
  collidingKeys,
  hugeNumber,
  notRich,
  protoKey,
  tooDeep,
  tooLarge,
} from "./refusals.js";
import { isOwn } from "./walker.js";

export interface Limits {
  readonly depth: number;
  /** The largest size that the value may have once its shared rows are written out. */
  readonly size: number;
}

interface FinishedRow {
  readonly value: unknown;
  readonly size: number;
  /** The levels of nesting in the value. */
  readonly height: number;
}

/** The state of a row that is being read. A reference to such a row is a cycle. */
const READING = -1;

/**
 * Builds the value of an untrusted table in one pass, and checks each row as it is read.
 * `readCustom` is called with the tag and the encoded value of each custom type.
 */
function readRows(
  name: string,
  table: unknown,
  limits: Limits,
  readCustom: (tag: string, encoded: unknown) => unknown,
): unknown {
  // A constant that is the whole value has no rows.
  const [rows, root]: [unknown[], unknown] = Array.isArray(table) ? [table, 0] : [[], table];
  // For each row this holds 0, `READING`, or the row's place in `finished`, counted from 1.
  const states = new Int32Array(rows.length);
  const finished: FinishedRow[] = [];
  const collisions = new CollisionBudget();
  let totalSize = 0;
  let deepest = 0;

  /** `depth` is the number of values that enclose this one. */
  function read(reference: unknown, depth: number): unknown {
    if (typeof reference !== "number") throw notRich(name);
    const row = rows[reference];
    if (typeof row !== "object" || row === null) {
      addSize(typeof row === "string" ? 1 + row.length : 1);
      if (row === Infinity || row === -Infinity) throw hugeNumber(name);
      if (row !== undefined) return row;
      if (reference === -2 || !(-1 - reference in CONSTANTS)) throw notRich(name);
      return CONSTANTS[-1 - reference];
    }
    const state = states[reference];
    if (state === READING) throw badBody(name, "holds a circular reference");
    if (state) {
      const { value, size, height } = finished[state - 1] as FinishedRow;
      addSize(size);
      reach(depth + height);
      return value;
    }
    const sizeBefore = totalSize;
    const deepestOutside = deepest;
    states[reference] = READING;
    deepest = depth;
    addSize(1);
    const value = Array.isArray(row) ? readList(row, depth) : readObject(row, depth + 1);
    states[reference] = finished.push({
      value,
      size: totalSize - sizeBefore,
      height: deepest - depth,
    });
    reach(deepestOutside);
    return value;
  }

  function addSize(size: number): void {
    totalSize += size;
    if (totalSize > limits.size) throw tooLarge(name, limits.size);
  }

  function reach(depth: number): void {
    if (depth > limits.depth) throw tooDeep(name);
    if (depth > deepest) deepest = depth;
  }

  function checkKey(key: unknown): asserts key is string {
    if (typeof key !== "string") throw notRich(name);
    if (key === "__proto__") throw protoKey(name);
    addSize(key.length);
  }

  function readObject(row: object, depth: number): object {
    reach(depth);
    const object: Record<string, unknown> = { ...row };
    for (const key in object) {
      if (!isOwn(object, key)) continue;
      checkKey(key);
      object[key] = read(object[key], depth);
    }
    return object;
  }

  function readList(row: unknown[], depth: number): unknown {
    const tag = row[0];
    if (tag === "Date" || tag === "BigInt" || tag === "Uint8Array") return readLeaf(tag, row);
    reach(depth + 1);
    if (typeof tag !== "string") return row.map((reference) => read(reference, depth + 1));
    if (tag === "Set" || tag === "Map" || tag === "null") return readEntries(tag, row, depth + 1);
    const holder = rowAfterTag(row);
    // Tags are collected in a `Set`, where very long ones would collide.
    const isTypeName = tag.length <= MAX_HASHED_LENGTH && !BUILT_IN_TAGS.includes(tag);
    if (!isTypeName || holder.length !== 1) throw notRich(name);
    return readCustom(tag, read(holder[0], depth + 1));
  }

  /** Returns the list that a row of the form `[tag, reference]` refers to. */
  function rowAfterTag(row: unknown[]): unknown[] {
    const target = row.length === 2 && typeof row[1] === "number" && rows[row[1]];
    if (!Array.isArray(target)) throw notRich(name);
    return target;
  }

  function readLeaf(tag: string, row: unknown[]): unknown {
    const source = tag === "Uint8Array" ? rowAfterTag(row) : row;
    const text = source[1];
    if (row.length !== 2 || typeof text !== "string") throw notRich(name);
    addSize(text.length);
    if (tag === "Date") {
      const date = new Date(text);
      if (!Number.isNaN(date.getTime())) return date;
    } else if (tag === "BigInt") {
      if (text.length <= MAX_BIGINT_DIGITS && /^-?\d+$/.test(text)) return BigInt(text);
    } else if (source[0] === "ArrayBuffer") {
      const bytes = fromBase64(text);
      if (bytes) return (source[2] === "Buffer" && asBuffer(bytes)) || bytes;
    }
    throw badBody(name, `holds an invalid ${tag === "Uint8Array" ? "base64 string" : tag}`);
  }

  function readEntries(tag: "Set" | "Map" | "null", row: unknown[], depth: number): unknown {
    const step = tag === "Set" ? 1 : 2;
    if ((row.length - 1) % step) throw notRich(name);
    const entries = tag === "Set" ? new Set() : new Map();
    const mayAdd = collisions.forCollection();
    for (let index = 1; index < row.length; index += step) {
      const key = tag === "null" ? row[index] : read(row[index], depth);
      if (tag === "null") checkKey(key);
      if (!mayAdd(key, entries.size)) throw collidingKeys(name);
      if (entries instanceof Set) entries.add(key);
      else entries.set(key, read(row[index + 1], depth));
    }
    return tag === "null"
      ? Object.setPrototypeOf(Object.fromEntries(entries as Map<string, unknown>), null)
      : entries;
  }

  return read(root, 0);
}

/**
 * Checks a parsed table, and returns a function that returns its value. A table with custom types
 * is read again by that function, so that no `decode` runs until the whole table has passed.
 */
export function readTable(
  name: string,
  table: unknown,
  limits: Limits,
): (types?: TypeTable) => unknown {
  const tags = new Set<string>();
  const value = readRows(name, table, limits, (tag) => void tags.add(tag));
  return (types) => {
    if (!tags.size) return value;
    const decoders = new Map([...tags].map((tag) => [tag, decoderFor(name, tag, types)]));
    return readRows(name, table, limits, (tag, encoded) => decoders.get(tag)?.(encoded));
  };
}
