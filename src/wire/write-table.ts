import { Base64Placeholders, isBuffer } from "./bytes.js";
import { CONSTANTS, type Encoded, MAX_DEPTH, RICH } from "./format.js";
import { type Leaf, type Members, Walker } from "./walker.js";

// Of each 8,192 new primitives the writer remembers the first 512, and then it starts again. That
// finds the often repeated ones, and bounds the cost of a large `Map` and of keys that collide.
const PRIMITIVES_PER_ROUND = 8192;
const MAX_REMEMBERED = 512;

/** Writes extended JSON in one pass. `visit` adds a value's row, and returns a reference to it. */
export class TableWriter extends Walker {
  readonly #rows: unknown[] = [];
  readonly #base64 = new Base64Placeholders();
  // A value that occurs again reuses its row. `height` is the levels of nesting in the row.
  readonly #objects = new Map<unknown, { index: number; height: number }>();
  readonly #primitives = new Map<unknown, number>();
  #newPrimitives = 0;
  #deepest = 0;
  #hasCustom = false;

  override visit(value: unknown): number {
    if (typeof value === "object" && value !== null) return this.#visitShared(value);
    const isJsonNumber = Number.isFinite(value) && !Object.is(value, -0);
    if (value === undefined || (typeof value === "number" && !isJsonNumber))
      return -1 - CONSTANTS.findIndex((constant) => Object.is(constant, value));
    let index = this.#primitives.get(value);
    if (index !== undefined) return index;
    index = this.#rows.push(null) - 1;
    const row = super.visit(value);
    this.#rows[index] = row;
    const place = this.#newPrimitives++ % PRIMITIVES_PER_ROUND;
    if (place === 0) this.#primitives.clear();
    // A custom type is not remembered here, because it has a height.
    const isLeaf = row === value || (row as unknown[])[0] === "BigInt";
    if (isLeaf && place < MAX_REMEMBERED) this.#primitives.set(value, index);
    return index;
  }

  override envelope(build: () => object): number {
    const index = this.#rows.push(null) - 1;
    this.#rows[index] = build();
    return index;
  }

  /** `root` is the reference to the whole value. */
  finish(root: unknown): Encoded {
    const text = this.#base64.fill(JSON.stringify(this.#rows.length ? this.#rows : root));
    return this.#hasCustom ? { type: RICH, text, custom: true } : { type: RICH, text };
  }

  #visitShared(object: object): number {
    const depth = this.ancestors.length;
    let row = this.#objects.get(object);
    const deepestOutside = this.#deepest;
    // A row that would be too deep here is visited again, which throws the right error.
    if (!row || depth + row.height > MAX_DEPTH) {
      const index = this.#rows.push(null) - 1;
      this.#deepest = depth;
      this.#rows[index] = super.visit(object);
      row = { index, height: this.#deepest - depth };
      this.#objects.set(object, row);
    }
    this.#deepest = Math.max(deepestOutside, depth + row.height);
    return row.index;
  }

  protected override enter(container: unknown): void {
    super.enter(container);
    this.#deepest = Math.max(this.#deepest, this.ancestors.length);
  }

  protected leaf(value: Leaf, tag: string): unknown[] {
    if (tag !== "Uint8Array")
      return [tag, tag === "Date" ? toIsoString(value as Date) : `${value}`];
    const row = ["ArrayBuffer", this.#base64.add(value as Uint8Array)];
    // A reader that has no `Buffer` ignores the third member.
    return [tag, this.envelope(() => (isBuffer(value) ? [...row, "Buffer"] : row))];
  }

  protected collection(tag: string, members: unknown[]): unknown[] {
    return [tag, ...members];
  }

  protected withoutPrototype(members: Members): unknown[] {
    const row: unknown[] = ["null"];
    for (const key of Object.keys(members)) row.push(key, members[key]);
    return row;
  }

  protected custom(tag: string, encoded: unknown): unknown[] {
    this.#hasCustom = true;
    return [tag, this.envelope(() => [this.visit(encoded)])];
  }
}

const DAY = 86_400_000;
let isoCodes: number[] | undefined;

/** Returns what `date.toISOString()` does, in a quarter of the time that V8 needs. */
function toIsoString(date: Date): string {
  const year = date.getUTCFullYear();
  if (year < 1970 || year > 9999) return date.toISOString();
  isoCodes ??= Array.from("0000-00-00T00:00:00.000Z", (character) => character.charCodeAt(0));
  const time = date.getTime() % DAY;
  putDigits(isoCodes, 0, 4, year);
  putDigits(isoCodes, 5, 7, date.getUTCMonth() + 1);
  putDigits(isoCodes, 8, 10, date.getUTCDate());
  putDigits(isoCodes, 11, 13, time / 3_600_000);
  putDigits(isoCodes, 14, 16, (time / 60_000) % 60);
  putDigits(isoCodes, 17, 19, (time / 1000) % 60);
  putDigits(isoCodes, 20, 23, time);
  return String.fromCharCode(...isoCodes);
}

/** Writes the last digits of a number's whole part, as character codes. */
function putDigits(codes: number[], start: number, end: number, number: number): void {
  for (let at = end - 1, rest = number | 0; at >= start; at--, rest = (rest / 10) | 0)
    codes[at] = 0x30 + (rest % 10);
}
