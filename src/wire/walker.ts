import { isKey } from "../support/names.js";
import { isPlain } from "../support/objects.js";
import { CollisionBudget } from "./collisions.js";
import { BINARY_CLASS, BINARY_PREFIX, classOf, type TypeTable } from "./custom-types.js";
import { MAX_BIGINT_DIGITS, MAX_DEPTH } from "./format.js";
import type { Reply } from "./reply.js";
import { UnsendableValue } from "./unsendable.js";

export type Leaf = bigint | Date | Uint8Array;
export type Members = Record<string, unknown>;

/**
 * The one rule for which values can be sent. `visit` returns a converted copy of a value, or throws
 * `UnsendableValue`. Each encoding is a subclass, which converts the types that JSON lacks.
 */
export abstract class Walker {
  /** The values that enclose the one being visited. */
  protected readonly ancestors: unknown[] = [];
  readonly #maxDepth: number;
  #collisions: CollisionBudget | undefined;

  constructor(
    protected readonly types: TypeTable | undefined,
    maxDepth = MAX_DEPTH,
  ) {
    this.#maxDepth = maxDepth;
  }

  protected abstract leaf(value: Leaf, tag: "BigInt" | "Date" | "Uint8Array"): unknown;
  /** `members` are already converted. In a map, keys and values alternate. */
  protected abstract collection(tag: "Set" | "Map", members: unknown[]): unknown;
  /** `members` are already converted. */
  protected abstract withoutPrototype(members: Members): unknown;
  /** `encoded` is what the type's `encode` returned. It is not yet converted. */
  protected abstract custom(tag: string, encoded: unknown): unknown;

  /** Adds an object or array that belongs to the format, and so is not checked or counted. */
  envelope(build: () => object): unknown {
    return build();
  }

  visit(value: unknown): unknown {
    const type = typeof value;
    if (value == null || type === "string" || type === "number" || type === "boolean") return value;
    const custom = this.types?.size ? encodeCustom(value, this.types) : undefined;
    if (custom) return this.nested(value, () => this.custom(custom.tag, custom.encoded));
    if (Array.isArray(value)) return this.#visitArray(value);
    if (type === "object") return this.#visitObject(value);
    if (type !== "bigint") throw new UnsendableValue(`a ${type}`);
    if (`${value}`.length > MAX_BIGINT_DIGITS)
      throw new UnsendableValue(`a bigint of over ${MAX_BIGINT_DIGITS} digits`);
    return this.leaf(value as bigint, "BigInt");
  }

  visitAt(key: string | number, value: unknown): unknown {
    try {
      return this.visit(value);
    } catch (error) {
      if (error instanceof UnsendableValue) error.path.unshift(key);
      throw error;
    }
  }

  protected enter(container: unknown): void {
    if (this.ancestors.includes(container)) throw new UnsendableValue("a circular reference");
    if (this.ancestors.push(container) > this.#maxDepth)
      throw new UnsendableValue("a value nested too deep", { tooDeep: true });
  }

  protected nested(container: unknown, convert: () => unknown): unknown {
    this.enter(container);
    const converted = convert();
    this.ancestors.pop();
    return converted;
  }

  #visitArray(array: unknown[]): unknown[] {
    this.enter(array);
    const members: unknown[] = [];
    for (let index = 0; index < array.length; index++) {
      const member = array[index];
      if (member === undefined && !(index in array))
        throw new UnsendableValue("an array with holes");
      members.push(this.visitAt(index, member));
    }
    this.ancestors.pop();
    return members;
  }

  #visitObject(object: object): unknown {
    const prototype = Object.getPrototypeOf(object);
    if (prototype !== Object.prototype && !isPlainObject(object))
      return this.visitInstance(object, classOf(object));
    this.enter(object);
    const members: Members = { ...object };
    for (const key in members) {
      // `for...in` is faster than `Object.keys`, but also lists what was added to `Object.prototype`.
      if (!isOwn(members, key)) continue;
      if (key === "__proto__") throw new UnsendableValue("an object with a __proto__ key");
      members[key] = this.visitAt(key, members[key]);
    }
    this.ancestors.pop();
    return prototype ? members : this.withoutPrototype(members);
  }

  protected visitInstance(value: object, className: string): unknown {
    if (className === "Date" && Number.isNaN((value as Date).getTime()))
      throw new UnsendableValue("an invalid Date");
    if (className === "Date" || className === "Uint8Array")
      return this.leaf(value as Leaf, className);
    return this.nested(value, () => {
      if (className === "Set" || className === "Map")
        return this.#visitCollection(value as Set<unknown>, className);
      if (this.types && BINARY_CLASS.test(className))
        return this.custom(BINARY_PREFIX + className, bytesOf(value));
      throw new UnsendableValue(`an instance of ${value.constructor?.name || className}`);
    });
  }

  #visitCollection(collection: Set<unknown>, tag: "Set" | "Map"): unknown {
    this.#collisions ??= new CollisionBudget();
    const mayAdd = this.#collisions.forCollection();
    const members: unknown[] = [];
    let size = 0;
    for (const [key, member] of collection.entries()) {
      if (!mayAdd(key, size)) throw new UnsendableValue(`a ${tag} with too many keys of one hash`);
      const label = tag === "Set" ? size : isKey(key) ? key : "(key)";
      members.push(this.visitAt(label, key));
      if (tag === "Map") members.push(this.visitAt(label, member));
      size++;
    }
    return this.collection(tag, members);
  }
}

/** Also true of an object from another realm, and of one with no prototype. */
export const isPlainObject = (value: object): boolean =>
  isPlain(value) && classOf(value) === "Object";

export const isOwn = (object: object, key: string): boolean =>
  // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this call from a `for...in` loop.
  Object.prototype.hasOwnProperty.call(object, key);

function encodeCustom(value: unknown, types: TypeTable): { tag: string; encoded: unknown } | void {
  for (const [tag, type] of types) {
    try {
      if (type.is(value)) return { tag, encoded: type.encode(value) };
    } catch (cause) {
      throw new UnsendableValue(`a value that made the type ${tag} throw`, { cause });
    }
  }
}

function bytesOf(binary: object): Uint8Array {
  try {
    return ArrayBuffer.isView(binary)
      ? new Uint8Array(binary.buffer, binary.byteOffset, binary.byteLength)
      : new Uint8Array(binary as ArrayBuffer);
  } catch (cause) {
    throw new UnsendableValue("a detached ArrayBuffer", { cause });
  }
}

/** Converts a reply. Depth and paths are counted from its result, or from its error's data. */
export function visitReply(walker: Walker, reply: Reply): unknown {
  return walker.envelope(() => {
    const ok = walker.visit(reply.ok);
    if (reply.ok)
      return reply.value === undefined ? { ok } : { ok, value: walker.visit(reply.value) };
    const { code, message, data } = reply.error;
    const error = walker.envelope(() => ({
      code: walker.visit(code),
      message: walker.visit(message),
      ...(data !== undefined && { data: walker.visitAt("data", data) }),
    }));
    return { ok, error };
  });
}

/** Groups the alternating keys and values of a map into pairs. */
export function toPairs(members: unknown[]): [unknown, unknown][] {
  return Array.from({ length: members.length / 2 }, (_, at) => [
    members[at * 2],
    members[at * 2 + 1],
  ]);
}
