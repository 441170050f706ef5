import { Base64Placeholders } from "./bytes.js";
import type { TypeTable } from "./custom-types.js";
import { BUILT_IN_TAGS, type Encoded, MAX_DEPTH, PLAIN } from "./format.js";
import { isPlainObject, type Leaf, type Members, toPairs, Walker } from "./walker.js";

/**
 * Whether `JSON.stringify` writes a value exactly. This is the fast path, so it copies nothing and
 * reports nothing. A `Walker` then converts or refuses whatever fails here.
 */
export function isExactJson(value: unknown, types: TypeTable | undefined, depth = 0): boolean {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return true;
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== "object" || depth === MAX_DEPTH) return false;
  if (types?.size && mayBeCustom(value, types)) return false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (!isExactJson(value[index], types, depth + 1)) return false;
    return true;
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && !(prototype && isPlainObject(value))) return false;
  for (const key in value)
    if (key === "__proto__" || !isExactJson((value as Members)[key], types, depth + 1))
      return false;
  return true;
}

function mayBeCustom(value: object, types: TypeTable): boolean {
  try {
    for (const type of types.values()) if (type.is(value)) return true;
    return false;
  } catch {
    return true;
  }
}

/** Writes for a client that reads only JSON. `JSON.stringify` converts dates, `undefined` and -0. */
export class PlainWriter extends Walker {
  readonly #base64 = new Base64Placeholders();

  override visit(value: unknown): unknown {
    return typeof value === "number" && !Number.isFinite(value) ? `${value}` : super.visit(value);
  }

  finish(converted: unknown): Encoded {
    return { type: PLAIN, text: this.#base64.fill(JSON.stringify(converted) ?? "null") };
  }

  protected override visitInstance(value: { toJSON?: unknown }, className: string): unknown {
    const { toJSON } = value;
    if (BUILT_IN_TAGS.includes(className)) return super.visitInstance(value, className);
    if (typeof toJSON === "function")
      return this.nested(value, () => this.visit(toJSON.call(value)));
    const isTypedArray = ArrayBuffer.isView(value) && className !== "DataView";
    return isTypedArray
      ? this.visit([...(value as Int8Array)])
      : super.visitInstance(value, className);
  }

  protected leaf(value: Leaf, tag: string): unknown {
    if (tag === "Uint8Array") return this.#base64.add(value as Uint8Array);
    return tag === "BigInt" ? `${value}` : value;
  }

  protected collection(tag: string, members: unknown[]): unknown[] {
    return tag === "Map" ? toPairs(members) : members;
  }

  protected withoutPrototype(members: Members): Members {
    return members;
  }

  protected custom(_tag: string, encoded: unknown): unknown {
    return this.visit(encoded);
  }
}
