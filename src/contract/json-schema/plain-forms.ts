// How values that JSON has no type for appear to a client that uses plain JSON. The hooks of each
// library return these forms. What a hook cannot settle by itself, it leaves as a mark: a keyword
// that starts with `~`, which `link` or `loosen` resolves and removes.
import type { JsonSchema } from "./keywords.js";

export type Side = "input" | "output";

/** Marks whether the value may be `undefined`. */
export const MAY_BE_ABSENT = "~mayBeAbsent";
/** Marks a schema that replaces any invalid input with a fallback value. */
export const HAS_FALLBACK = "~hasFallback";
/** Marks the place of a schema that the converter did not visit. It holds an index of `parts`. */
export const UNVISITED = "~unvisited";
/** Marks a part that has no JSON Schema. It holds an `Undescribed`. */
export const UNDESCRIBED = "~undescribed";

export interface Undescribed {
  /** The subject of the error message, such as "a custom type". */
  readonly what: string;
  /** An index of `parts`. */
  readonly part: number;
  /** Whether it is certain that the part accepts no JSON value. */
  readonly neverJson: boolean;
}

/** The state that the hooks share while one schema is described. */
export interface Conversion {
  readonly side: Side;
  /** The library's own objects that marks refer to. A mark must be JSON, because zod copies it. */
  readonly parts: object[];
  /** The sources of regular expressions whose flags make them match more. */
  readonly flaggedPatterns: Set<string>;
  /** Set if the converter may have closed an object that accepts undeclared keys. */
  closesWrongly?: boolean;
}

function indexOfPart({ parts }: Conversion, part: object): number {
  const index = parts.indexOf(part);
  return index === -1 ? parts.push(part) - 1 : index;
}

export function unvisited(conversion: Conversion, part: object): JsonSchema {
  return { [UNVISITED]: indexOfPart(conversion, part) };
}

export function undescribed(
  conversion: Conversion,
  part: object,
  what: string,
  neverJson = false,
): JsonSchema {
  return { [UNDESCRIBED]: { what, part: indexOfPart(conversion, part), neverJson } };
}

export function notePattern(conversion: Conversion, pattern: unknown): void {
  if (pattern instanceof RegExp && /[imsv]/.test(pattern.flags))
    conversion.flaggedPatterns.add(pattern.source);
}

const VALUE_CHECKS = [
  ...["maxLength", "pattern", "format", "minItems", "maxItems"],
  ...["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"],
];

/** Removes the checks that describe a value before or after a step, such as `trim`, changed it. */
export function dropValueChecks({ side }: Conversion, schema: JsonSchema): void {
  for (const keyword of VALUE_CHECKS) delete schema[keyword];
  // Text that is long enough after `trim` was also long enough when it was sent.
  if (side === "output") delete schema.minLength;
}

/** A fallback replaces any invalid input, and is itself returned without being checked. */
export function allowFallback(conversion: Conversion, schema: JsonSchema): void {
  if (conversion.side === "input") schema[HAS_FALLBACK] = true;
  else dropValueChecks(conversion, schema);
}

export const absent = (): JsonSchema => ({ not: {}, [MAY_BE_ABSENT]: true });

/** `undefined` is sent as `null` where it cannot be left out. */
export const orNull = (schema: JsonSchema): JsonSchema => ({ anyOf: [schema, { type: "null" }] });

/** The form in a reply of an instance of a built-in class. `members` describe a Set's or a Map's. */
export function replyFormOf(className: string, members: JsonSchema[] = []): JsonSchema | undefined {
  const [first = {}, second = {}] = members;
  switch (className) {
    case "Date":
      return { type: "string", format: "date-time" };
    case "BigInt":
      return { type: "string", pattern: "^-?[0-9]+$" };
    case "Uint8Array":
    case "Buffer":
      return { type: "string", contentEncoding: "base64" };
    case "Set":
      return { type: "array", items: first };
    case "Map":
      return {
        type: "array",
        items: { type: "array", prefixItems: [first, second], minItems: 2, maxItems: 2 },
      };
    default:
      return undefined;
  }
}

/** The form of a class's instances. A payload has none, because the server converts no text. */
export function formOfClass(
  conversion: Conversion,
  part: object,
  className: string,
  members: object[] = [],
): JsonSchema {
  const places = members.map((member) => unvisited(conversion, member));
  const form = conversion.side === "output" ? replyFormOf(className, places) : undefined;
  const neverJson = className !== "Object" && className !== "Array";
  return form ?? undescribed(conversion, part, `an instance of ${className}`, neverJson);
}

/** The form of one exact value. */
export function formOfValue(conversion: Conversion, part: object, value: unknown): JsonSchema {
  if (value === undefined) return absent();
  if (isJsonLiteral(value)) return { const: value };
  const isSentAsText = typeof value === "bigint" || typeof value === "number";
  if (isSentAsText && conversion.side === "output") return { type: "string", const: `${value}` };
  if (typeof value === "bigint") return formOfClass(conversion, part, "BigInt");
  return undescribed(conversion, part, `the value ${String(value)}`, true);
}

export function isJsonLiteral(value: unknown): boolean {
  const isTextOrBoolean = typeof value === "string" || typeof value === "boolean";
  return isTextOrBoolean || value === null || Number.isFinite(value);
}
