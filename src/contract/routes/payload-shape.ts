// What a payload's JSON Schema says about its keys. The server converts text by it, and the
// document lists parameters by it, so the two agree.
import { alternativesOf, type Lookup } from "../json-schema/intersections.js";
import {
  allowsAnyType,
  isObject,
  type JsonSchema,
  listOf,
  requiredOf,
} from "../json-schema/keywords.js";
import { isLocal } from "../json-schema/references.js";

/** One key of a payload, as text from a path or a query can fill it. */
export interface Field {
  /** The key's schema in each branch of the payload that has it. */
  readonly schemas: readonly JsonSchema[];
  /** Converts one text. It is `undefined` if the key takes no single value. */
  readonly single: Convert | undefined;
  /** Converts the texts of a repeated key. It is `undefined` if the key takes no list of them. */
  readonly list: ((texts: readonly string[]) => unknown[]) | undefined;
}

export interface PayloadShape {
  readonly mayBeObject: boolean;
  readonly mayBeOther: boolean;
  readonly fields: ReadonlyMap<string, Field>;
  /** The field for any other key, if the payload keeps such keys, as a record does. */
  readonly rest: Field | undefined;
  /** The keys that every branch requires. */
  readonly required: readonly string[];
}

type Convert = (text: string) => unknown;

/** `Number` alone would also accept "", " ", "0x10" and "Infinity". */
const DECIMAL = /^-?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;
const INTEGER = /^-?\d+$/;

function toNumber(text: string): number | undefined {
  const number = DECIMAL.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) return undefined;
  // A long id that was rounded would name another record.
  const isRounded =
    !Number.isSafeInteger(number) && INTEGER.test(text) && BigInt(text) !== BigInt(number);
  return isRounded ? undefined : number;
}

function toBoolean(text: string): boolean | undefined {
  return text === "true" || text === "false" ? text === "true" : undefined;
}

function constantsOf(schema: JsonSchema): unknown[] | undefined {
  return "const" in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function typesOf(schema: JsonSchema): unknown[] {
  if (schema.type) return [schema.type].flat();
  return (constantsOf(schema) ?? []).map((value) => (value === null ? "null" : typeof value));
}

function branchesOf(schemas: readonly unknown[], lookup: Lookup): JsonSchema[] {
  return schemas.flatMap((schema) => [...alternativesOf(schema, lookup)]);
}

const withType = (branches: JsonSchema[], ...types: string[]): JsonSchema[] =>
  branches.filter((branch) => types.some((type) => typesOf(branch).includes(type)));

/** Returns a test of whether a string's schema may accept a text. */
function textTest(schema: JsonSchema): (text: string) => boolean {
  const constants = constantsOf(schema);
  if (constants) return (text) => constants.includes(text);
  const pattern = typeof schema.pattern === "string" ? new RegExp(schema.pattern, "u") : undefined;
  return (text) => pattern?.test(text) ?? true;
}

/** Text stays text if a string's branch may accept it, or if it is not a number or a boolean. */
function converterOf(branches: JsonSchema[]): Convert | undefined {
  const strings = withType(branches, "string");
  const takesNumber = withType(branches, "number", "integer").length > 0;
  const takesBoolean = withType(branches, "boolean").length > 0;
  if (!takesNumber && !takesBoolean)
    return strings.length > 0 || branches.some(allowsAnyType) ? String : undefined;
  const tests = strings.map(textTest);
  return (text) => {
    const value =
      (takesNumber ? toNumber(text) : undefined) ?? (takesBoolean ? toBoolean(text) : undefined);
    return value === undefined || tests.some((accepts) => accepts(text)) ? text : value;
  };
}

function listConverterOf(arrays: JsonSchema[], lookup: Lookup): Field["list"] {
  const converterAt = (index: number): Convert | undefined => {
    const items = arrays.map((array) => listOf(array.prefixItems)[index] ?? array.items ?? {});
    return converterOf(branchesOf(items, lookup));
  };
  // The last converter serves every item after those of a tuple.
  const last = Math.max(0, ...arrays.map((array) => listOf(array.prefixItems).length));
  const converters = Array.from({ length: last + 1 }, (_, index) => converterAt(index));
  if (!converters[0]) return undefined;
  return (texts) => texts.map((text, index) => (converters[Math.min(index, last)] ?? String)(text));
}

function fieldOf(schemas: JsonSchema[], lookup: Lookup): Field {
  const branches = branchesOf(schemas, lookup);
  const list = listConverterOf(withType(branches, "array"), lookup);
  // A list with a fallback also accepts any value, but one text is still meant as a list of one.
  const meant = list ? branches.filter((branch) => !allowsAnyType(branch)) : branches;
  return { schemas, single: converterOf(meant), list };
}

function requiredKeysOf(schema: JsonSchema, lookup: Lookup, path: JsonSchema[] = []): string[] {
  if (path.includes(schema)) return [];
  const keysOf = (inner: JsonSchema) => requiredKeysOf(inner, lookup, [...path, schema]);
  const [first = [], ...others] = listOf(schema.anyOf ?? schema.oneOf).map(keysOf);
  return [
    ...requiredOf(schema),
    ...(isLocal(schema.$ref) ? keysOf(lookup(schema.$ref)) : []),
    ...listOf(schema.allOf).flatMap(keysOf),
    ...first.filter((key) => others.every((keys) => keys.includes(key))),
  ];
}

export function shapeOf(payload: JsonSchema, lookup: Lookup): PayloadShape {
  const branches = branchesOf([payload], lookup);
  const objects = withType(branches, "object");
  const isUntyped = branches.some(allowsAnyType);

  const declared = new Map<string, JsonSchema[]>();
  for (const { properties } of objects)
    for (const [key, schema] of Object.entries(Object(properties)))
      declared.set(key, [...(declared.get(key) ?? []), Object(schema)]);
  const others = objects
    .flatMap((object) => [
      object.additionalProperties,
      ...Object.values(Object(object.patternProperties)),
    ])
    .map((schema) => (schema === true ? {} : schema))
    .filter(isObject);
  if (isUntyped) others.push({});

  return {
    mayBeObject: isUntyped || objects.length > 0,
    mayBeOther: isUntyped || branches.flatMap(typesOf).some((type) => type !== "object"),
    fields: new Map([...declared].map(([key, schemas]) => [key, fieldOf(schemas, lookup)])),
    rest: others.length > 0 ? fieldOf(others, lookup) : undefined,
    required: requiredKeysOf(payload, lookup),
  };
}

/** Whether a path or a query can hold a value for this field. An object, for example, needs a body. */
export function fitsInUrl({ single, list }: Field): boolean {
  return single !== undefined || list !== undefined;
}
