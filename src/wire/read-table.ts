import { asBuffer, fromBase64 } from "./bytes.js";
import { CollisionBudget } from "./collisions.js";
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

/** Builds the value of an untrusted table in one pass, and checks each row as it is read. */
class TableReader {
  readonly customTags = new Set<string>();
  /** For each row: 0, `READING`, or its place in `finished`, counted from 1. */
  private readonly states: Int32Array;
  private readonly finished: FinishedRow[] = [];
  private readonly collisions = new CollisionBudget();
  private size = 0;
  private deepest = 0;

  constructor(
    private readonly name: string,
    private readonly rows: readonly unknown[],
    private readonly limits: Limits,
    private readonly decoders?: ReadonlyMap<string, (encoded: unknown) => unknown>,
  ) {
    this.states = new Int32Array(rows.length);
  }

  /** `depth` is the number of values that enclose this one. */
  read(reference: unknown, depth: number): unknown {
    if (typeof reference !== "number") throw notRich(this.name);
    const row = this.rows[reference];
    if (typeof row !== "object" || row === null) {
      this.addSize(typeof row === "string" ? 1 + row.length : 1);
      if (row === Infinity || row === -Infinity) throw hugeNumber(this.name);
      if (row !== undefined) return row;
      if (reference === -2 || !(-1 - reference in CONSTANTS)) throw notRich(this.name);
      return CONSTANTS[-1 - reference];
    }
    const state = this.states[reference];
    if (state === READING) throw badBody(this.name, "holds a circular reference");
    if (state) {
      const { value, size, height } = this.finished[state - 1] as FinishedRow;
      this.addSize(size);
      this.reach(depth + height);
      return value;
    }
    const { size, deepest } = this;
    this.states[reference] = READING;
    this.deepest = depth;
    this.addSize(1);
    const value = Array.isArray(row) ? this.readList(row, depth) : this.readObject(row, depth + 1);
    const finished = { value, size: this.size - size, height: this.deepest - depth };
    this.states[reference] = this.finished.push(finished);
    this.reach(deepest);
    return value;
  }

  private addSize(size: number): void {
    this.size += size;
    if (this.size > this.limits.size) throw tooLarge(this.name, this.limits.size);
  }

  private reach(depth: number): void {
    if (depth > this.limits.depth) throw tooDeep(this.name);
    if (depth > this.deepest) this.deepest = depth;
  }

  private checkKey(key: unknown): asserts key is string {
    if (typeof key !== "string") throw notRich(this.name);
    if (key === "__proto__") throw protoKey(this.name);
    this.addSize(key.length);
  }

  private readObject(row: object, depth: number): object {
    this.reach(depth);
    const object: Record<string, unknown> = { ...row };
    for (const key in object) {
      if (!isOwn(object, key)) continue;
      this.checkKey(key);
      object[key] = this.read(object[key], depth);
    }
    return object;
  }

  private readList(row: unknown[], depth: number): unknown {
    const tag = row[0];
    if (tag === "Date" || tag === "BigInt" || tag === "Uint8Array") return this.readLeaf(tag, row);
    this.reach(depth + 1);
    if (typeof tag !== "string") return row.map((reference) => this.read(reference, depth + 1));
    if (tag === "Set" || tag === "Map" || tag === "null")
      return this.readEntries(tag, row, depth + 1);
    const holder = this.rowAfterTag(row);
    if (BUILT_IN_TAGS.includes(tag) || holder.length !== 1) throw notRich(this.name);
    this.customTags.add(tag);
    const encoded = this.read(holder[0], depth + 1);
    return this.decoders?.get(tag)?.(encoded);
  }

  /** Returns the list that a row of the form `[tag, reference]` refers to. */
  private rowAfterTag(row: unknown[]): unknown[] {
    const target = row.length === 2 && typeof row[1] === "number" && this.rows[row[1]];
    if (!Array.isArray(target)) throw notRich(this.name);
    return target;
  }

  private readLeaf(tag: string, row: unknown[]): unknown {
    const source = tag === "Uint8Array" ? this.rowAfterTag(row) : row;
    const text = source[1];
    if (row.length !== 2 || typeof text !== "string") throw notRich(this.name);
    this.addSize(text.length);
    if (tag === "Date") {
      const date = new Date(text);
      if (!Number.isNaN(date.getTime())) return date;
    } else if (tag === "BigInt") {
      if (text.length <= MAX_BIGINT_DIGITS && /^-?\d+$/.test(text)) return BigInt(text);
    } else if (source[0] === "ArrayBuffer") {
      const bytes = fromBase64(text);
      if (bytes) return (source[2] === "Buffer" && asBuffer(bytes)) || bytes;
    }
    throw badBody(this.name, `holds an invalid ${tag === "Uint8Array" ? "base64 string" : tag}`);
  }

  private readEntries(tag: "Set" | "Map" | "null", row: unknown[], depth: number): unknown {
    const step = tag === "Set" ? 1 : 2;
    if ((row.length - 1) % step) throw notRich(this.name);
    const entries = tag === "Set" ? new Set() : new Map();
    const mayAdd = this.collisions.forCollection();
    for (let index = 1; index < row.length; index += step) {
      const key = tag === "null" ? row[index] : this.read(row[index], depth);
      if (tag === "null") this.checkKey(key);
      if (!mayAdd(key, entries.size)) throw collidingKeys(this.name);
      if (entries instanceof Set) entries.add(key);
      else entries.set(key, this.read(row[index + 1], depth));
    }
    return tag === "null"
      ? Object.setPrototypeOf(Object.fromEntries(entries as Map<string, unknown>), null)
      : entries;
  }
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
  // A constant that is the whole value has no rows.
  const [rows, root] = Array.isArray(table) ? [table, 0] : [[], table];
  const reader = new TableReader(name, rows, limits);
  const value = reader.read(root, 0);
  const tags = [...reader.customTags];
  if (!tags.length) return () => value;
  return (types) => {
    const decoders = new Map(tags.map((tag) => [tag, decoderFor(name, tag, types)]));
    return new TableReader(name, rows, limits, decoders).read(root, 0);
  };
}
