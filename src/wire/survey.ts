import { isKey } from "../support/names.js";
import { MAX_BIGINT_DIGITS } from "./format.js";

/** Thrown at the first value that cannot cross. The path is filled in on the way out. */
export class Obstacle {
  readonly path: (string | number)[] = [];
  constructor(
    readonly what: string,
    readonly tooDeep = false,
  ) {}
}

export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function isPlainObject(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}

function surveyPrimitive(value: unknown): boolean {
  if (typeof value === "function" || typeof value === "symbol")
    throw new Obstacle(`a ${typeof value}`);
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === "bigint" && `${value}`.length > MAX_BIGINT_DIGITS) {
    throw new Obstacle(`a bigint of over ${MAX_BIGINT_DIGITS} digits`);
  }
  return value !== undefined && typeof value !== "bigint";
}

/**
 * Checks that all of a value can cross, and tells whether plain JSON holds it exactly.
 * With `honourToJson`, an instance crosses as what its `toJSON` gives.
 */
export function survey(root: unknown, maxDepth: number, honourToJson: boolean): boolean {
  const ancestors: object[] = [];
  let exact = true;

  const visitAt = (key: string | number, value: unknown): void => {
    try {
      visit(value);
    } catch (error) {
      if (error instanceof Obstacle) error.path.unshift(key);
      throw error;
    }
  };

  const visitProperties = (object: Record<string | symbol, unknown>): void => {
    for (const key of Object.keys(object)) {
      if (key === "__proto__") throw new Obstacle("an object with a __proto__ key");
      visitAt(key, object[key]);
    }
    const isEnumerable = (key: symbol): boolean =>
      Object.prototype.propertyIsEnumerable.call(object, key);
    if (Object.getOwnPropertySymbols(object).some(isEnumerable))
      throw new Obstacle("an object with a symbol key");
  };

  const visitMembers = (value: object, tag: string): void => {
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        if (!(index in value)) throw new Obstacle("an array with holes");
        visitAt(index, value[index]);
      }
      return;
    }
    if (tag === "Object" && isPlainObject(value)) {
      visitProperties(value as Record<string, unknown>);
      return;
    }
    exact = false;
    if (tag === "Set")
      [...(value as Set<unknown>)].forEach((member, index) => void visitAt(index, member));
    else if (tag === "Map") {
      for (const [key, member] of value as Map<unknown, unknown>) {
        const label = isKey(key) ? key : "(key)";
        visitAt(label, key);
        visitAt(label, member);
      }
    } else if (honourToJson && "toJSON" in value && typeof value.toJSON === "function")
      visit(value.toJSON());
    else throw new Obstacle(`an instance of ${value.constructor?.name || tag}`);
  };

  const visit = (value: unknown): void => {
    if (typeof value !== "object" || value === null) {
      if (!surveyPrimitive(value)) exact = false;
      return;
    }
    const tag = tagOf(value);
    if (tag === "Date" || tag === "Uint8Array") {
      if (tag === "Date" && Number.isNaN(+value)) throw new Obstacle("an invalid Date");
      exact = false;
      return;
    }
    if (ancestors.includes(value)) throw new Obstacle("a circular reference");
    if (ancestors.length === maxDepth) throw new Obstacle("a value nested too deep", true);
    ancestors.push(value);
    visitMembers(value, tag);
    ancestors.pop();
  };

  visit(root);
  return exact;
}
