// What a plain JSON caller gets for each value that JSON has no type for. A library's converter
// takes these from a hook, and the two marks that they may carry are removed by `settle`.
import type { JsonSchema } from "./keywords.js";

/** Which side of a schema is described: what it takes, or what it gives. */
export type Side = "input" | "output";

/** Describes a member of a `Map` or `Set`, which a library's converter does not visit. */
export type DescribeMember = (schema: unknown) => JsonSchema;

/** Marks a schema that also stands for `undefined`. */
export const MAY_BE_ABSENT = "~mayBeAbsent";
/** Marks a schema that has no description, and holds what it is. */
export const UNDESCRIBED = "~undescribed";

export const ABSENT: JsonSchema = { not: {}, [MAY_BE_ABSENT]: true };

export const undescribed = (what: string): JsonSchema => ({ [UNDESCRIBED]: what });

/** How an `undefined` is written where it cannot be left out. */
export const orNull = (schema: JsonSchema): JsonSchema => ({ anyOf: [schema, { type: "null" }] });

export const setForm = (items: JsonSchema = {}): JsonSchema => ({ type: "array", items });

export const mapForm = (key: JsonSchema = {}, value: JsonSchema = {}): JsonSchema =>
  setForm({ type: "array", prefixItems: [key, value], items: false, minItems: 2 });

function resultFormOf(className: string): JsonSchema | undefined {
  switch (className) {
    case "Date":
      return { type: "string", format: "date-time" };
    case "BigInt":
      return { type: "string", pattern: "^-?[0-9]+$" };
    case "Uint8Array":
    case "Buffer":
      return { type: "string", contentEncoding: "base64" };
    case "Set":
      return setForm();
    case "Map":
      return mapForm();
    default:
      return undefined;
  }
}

/** The form of a class's instances. Only a result has one: a payload's text is not converted. */
export function formOf(className: string, side: Side): JsonSchema {
  const form = side === "output" ? resultFormOf(className) : undefined;
  return form ?? undescribed(`an instance of ${className}`);
}

/** The form of one exact value. */
export function formOfValue(value: unknown, side: Side): JsonSchema {
  if (value === undefined) return ABSENT;
  if (typeof value !== "bigint") return undescribed(`the value ${String(value)}`);
  return side === "output" ? { type: "string", const: `${value}` } : formOf("BigInt", side);
}
