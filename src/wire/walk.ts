import { isKey } from "../support/names.js";
import { isPlain } from "../support/objects.js";
import type { TypeTable } from "./custom-types.js";
import { MAX_BIGINT_DIGITS, MAX_DEPTH } from "./format.js";
import { Obstacle } from "./obstacle.js";
import { tagOf } from "./tag-of.js";

/** What one way of sending makes of the values that JSON has no type for. */
export interface Form {
  /** Stands in for a value of a custom type, given what its `encode` gave. */
  readonly custom: (tag: string, encoded: unknown) => unknown;
  /** Stands in for a date, bytes or a primitive; by default the value itself. */
  readonly builtIn?: (value: unknown, tag: string) => unknown;
  /** Maps and sets become lists, and an instance crosses as what its `toJSON` gives. */
  readonly isPlain?: boolean;
  /** Objects and arrays are copied even where nothing in them changes. */
  readonly copies?: boolean;
  /** Collects the objects, arrays, maps and sets that were met. None may be met twice. */
  readonly seen?: Set<unknown>;
}

/** Takes a walk through what is to be sent: a bare value, or the inside of a reply. */
export type Visit = (walk: Walk) => unknown;

function isJsonPrimitive(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === "string" || typeof value === "boolean" || value === null;
}

function isPlainObject(value: object): boolean {
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return isPlain(value) && tagOf(value) === "Object";
}

/**
 * The one rule for what can cross. `visit` gives a value in a form, without changing the original,
 * or throws an `Obstacle`. A class, since every call makes one and closures would cost more.
 */
export class Walk {
  /** Whether plain JSON holds all that was visited, exactly. */
  isJson = true;
  hasCustom = false;
  private readonly ancestors: unknown[] = [];

  constructor(
    private readonly form: Form,
    private readonly types?: TypeTable | undefined,
    private readonly maxDepth = MAX_DEPTH,
  ) {}

  visit(value: unknown): unknown {
    if (isJsonPrimitive(value)) return value;
    if (typeof value === "number") return this.builtIn(value, "Number");
    if (value === undefined) return this.builtIn(value, "Undefined");
    const custom = this.types && this.encodeCustom(value, this.types);
    if (custom) return this.visitCustom(value, custom.tag, custom.encoded);
    if (typeof value === "object") {
      if (Array.isArray(value)) return this.visitArray(value);
      if (isPlainObject(value as object)) return this.visitObject(value as Record<string, unknown>);
      return this.visitInstance(value as object);
    }
    if (typeof value !== "bigint") throw new Obstacle(`a ${typeof value}`);
    if (`${value}`.length > MAX_BIGINT_DIGITS)
      throw new Obstacle(`a bigint of over ${MAX_BIGINT_DIGITS} digits`);
    return this.builtIn(value, "BigInt");
  }

  visitAt(key: string | number, value: unknown): unknown {
    try {
      return this.visit(value);
    } catch (error) {
      if (error instanceof Obstacle) error.path.unshift(key);
      throw error;
    }
  }

  private enter(holder: unknown): void {
    if (this.ancestors.includes(holder)) throw new Obstacle("a circular reference");
    if (this.form.seen?.has(holder)) throw new Obstacle("a shared reference");
    this.form.seen?.add(holder);
    if (this.ancestors.push(holder) > this.maxDepth)
      throw new Obstacle("a value nested too deep", { tooDeep: true });
  }

  private leave(converted: unknown): unknown {
    this.ancestors.pop();
    return converted;
  }

  private builtIn(value: unknown, tag: string): unknown {
    this.isJson = false;
    return this.form.builtIn ? this.form.builtIn(value, tag) : value;
  }

  private visitArray(array: unknown[]): unknown {
    this.enter(array);
    let copy = this.form.copies ? ([] as unknown[]) : undefined;
    for (let index = 0; index < array.length; index++) {
      const member = array[index];
      if (!copy && isJsonPrimitive(member)) continue;
      if (member === undefined && !(index in array)) throw new Obstacle("an array with holes");
      const converted = this.visitAt(index, member);
      if (!Object.is(converted, member)) copy ??= [...array];
      if (copy) copy[index] = converted;
    }
    return this.leave(copy ?? array);
  }

  private visitObject(object: Record<string, unknown>): unknown {
    this.enter(object);
    let copy = this.form.copies ? ({} as typeof object) : undefined;
    for (const key of Object.keys(object)) {
      if (key === "__proto__") throw new Obstacle("an object with a __proto__ key");
      const member = object[key];
      if (!copy && isJsonPrimitive(member)) continue;
      const converted = this.visitAt(key, member);
      if (!Object.is(converted, member)) copy ??= { ...object };
      if (copy) copy[key] = converted;
    }
    return this.leave(copy ?? object);
  }

  private visitInstance(value: object): unknown {
    const tag = tagOf(value);
    if (tag === "Date" && Number.isNaN(+value)) throw new Obstacle("an invalid Date");
    if (tag === "Date" || tag === "Uint8Array") return this.builtIn(value, tag);
    this.enter(value);
    this.isJson = false;
    if (tag === "Set") return this.leave(this.visitSet(value as Set<unknown>));
    if (tag === "Map") return this.leave(this.visitMap(value as Map<unknown, unknown>));
    if (this.form.isPlain && "toJSON" in value && typeof value.toJSON === "function")
      return this.leave(this.visit(value.toJSON()));
    throw new Obstacle(`an instance of ${value.constructor?.name || tag}`);
  }

  private visitSet(set: Set<unknown>): unknown {
    const members = Array.from(set, (member, index) => this.visitAt(index, member));
    if (this.form.isPlain) return members;
    return !this.form.copies && members.every((member) => set.has(member)) ? set : new Set(members);
  }

  private visitMap(map: Map<unknown, unknown>): unknown {
    const entries = Array.from(map, ([key, member]): [unknown, unknown] => {
      const label = isKey(key) ? key : "(key)";
      return [this.visitAt(label, key), this.visitAt(label, member)];
    });
    if (this.form.isPlain) return entries;
    const isSame = ([key, member]: [unknown, unknown]): boolean =>
      map.has(key) && Object.is(map.get(key), member);
    return !this.form.copies && entries.every(isSame) ? map : new Map(entries);
  }

  private encodeCustom(value: unknown, types: TypeTable): { tag: string; encoded: unknown } | void {
    for (const [tag, type] of types) {
      try {
        if (type.is(value)) return { tag, encoded: type.encode(value) };
      } catch (cause) {
        throw new Obstacle(`a value that made the type ${tag} throw`, { cause });
      }
    }
  }

  private visitCustom(value: unknown, tag: string, encoded: unknown): unknown {
    this.enter(value);
    this.isJson = false;
    this.hasCustom = true;
    return this.leave(this.form.custom(tag, this.visit(encoded)));
  }
}
