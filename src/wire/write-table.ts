import { Base64Placeholders, isBuffer } from "./bytes.js";
import { FEW_KEYS, MAX_HASHED_LENGTH } from "./collisions.js";
import { CONSTANTS, type Encoded, MAX_DEPTH, RICH } from "./format.js";
import { type Leaf, type Members, Walker } from "./walker.js";

/** Writes extended JSON in one pass. `visit` adds a value's row, and returns a reference to it. */
export class TableWriter extends Walker {
  private readonly rows: unknown[] = [];
  private readonly base64 = new Base64Placeholders();
  /** A value that occurs again reuses its row. Numbers are kept apart, as a `Map` lets them collide. */
  private readonly rowOf = new Map<unknown, number>();
  private readonly rowOfNumber: Record<string, number> = Object.create(null);
  private longStrings = 0;
  /** The levels of nesting in each finished row. */
  private readonly heights: number[] = [];
  private deepest = 0;
  private hasCustom = false;

  override visit(value: unknown): number {
    if (typeof value === "string") return this.visitString(value);
    if (typeof value === "number" && Number.isFinite(value) && !Object.is(value, -0)) {
      this.rowOfNumber[value] ??= this.addRow(value);
      return this.rowOfNumber[value];
    }
    if (typeof value === "number" || value === undefined)
      return -1 - CONSTANTS.findIndex((constant) => Object.is(constant, value));

    const depth = this.ancestors.length;
    const known = typeof value === "bigint" ? this.rowOfNumber[`${value}n`] : this.rowOf.get(value);
    // A row that is unfinished or too deep here is visited again, which throws the right error.
    if (known !== undefined && depth + (this.heights[known] as number) <= MAX_DEPTH) {
      this.deepest = Math.max(this.deepest, depth + (this.heights[known] as number));
      return known;
    }
    const index = this.addRow(null, Infinity);
    if (typeof value === "bigint") this.rowOfNumber[`${value}n`] = index;
    else this.rowOf.set(value, index);
    const deepestOutside = this.deepest;
    this.deepest = depth;
    this.rows[index] = super.visit(value);
    this.heights[index] = this.deepest - depth;
    this.deepest = Math.max(this.deepest, deepestOutside);
    return index;
  }

  override envelope(build: () => object): number {
    const index = this.addRow(null);
    this.rows[index] = build();
    return index;
  }

  /** `root` is the reference to the whole value. */
  finish(root: unknown): Encoded {
    const text = this.base64.fill(JSON.stringify(this.rows.length ? this.rows : root));
    return this.hasCustom ? { type: RICH, text, custom: true } : { type: RICH, text };
  }

  private addRow(row: unknown, height = 0): number {
    this.heights.push(height);
    return this.rows.push(row) - 1;
  }

  private visitString(text: string): number {
    let index = this.rowOf.get(text);
    if (index !== undefined) return index;
    index = this.addRow(text);
    // Long strings of one length collide, so only the first few are remembered.
    if (text.length <= MAX_HASHED_LENGTH || this.longStrings++ < FEW_KEYS)
      this.rowOf.set(text, index);
    return index;
  }

  protected override enter(container: unknown): void {
    super.enter(container);
    this.deepest = Math.max(this.deepest, this.ancestors.length);
  }

  protected leaf(value: Leaf, tag: string): unknown[] {
    if (tag !== "Uint8Array")
      return [tag, tag === "Date" ? (value as Date).toISOString() : `${value}`];
    const row = ["ArrayBuffer", this.base64.add(value as Uint8Array)];
    // A reader that has no `Buffer` ignores the third member.
    return [tag, this.addRow(isBuffer(value) ? [...row, "Buffer"] : row)];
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
    this.hasCustom = true;
    return [tag, this.envelope(() => [this.visit(encoded)])];
  }
}
