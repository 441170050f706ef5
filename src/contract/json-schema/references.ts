// References inside one schema, which are resolved against that schema's root.
import { allSchemasIn, isObject, type JsonSchema, mapSubschemas, without } from "./keywords.js";

/** Keywords that only serve to find a schema. They mean nothing once that schema has moved. */
export const ADDRESS_KEYWORDS = ["$schema", "$id", "$anchor", "$defs", "definitions"];

/** The keys that zod and valibot make up for a recursive schema with no name. */
const GENERATED_KEY = /^(__schema)?\d+$/;

const isPointer = (ref: string): boolean => /^#(\/|$)/.test(ref);

/** A reference to another document, by its full URL, is not local. */
export function isLocal(ref: unknown): ref is string {
  return typeof ref === "string" && !/^[a-z][a-z\d+.-]*:/i.test(ref);
}

/** Effect percent-encodes a pointer, as the standard asks. zod and valibot do not. */
function decode(key: string): string {
  if (!key.includes("%")) return key;
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

function keysOf(pointer: string): string[] {
  const [, ...keys] = pointer.split("/");
  if (!pointer.includes("~")) return keys;
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function refToDefinition(key: string): string {
  return `#/$defs/${encodeURIComponent(key.replaceAll("~", "~0").replaceAll("/", "~1"))}`;
}

/** The name that the user gave to a reference's target, if any. */
export function nameOf(ref: string): string | undefined {
  const [table, key, deeper] = keysOf(ref);
  const isDefinition = (table === "$defs" || table === "definitions") && deeper === undefined;
  return isDefinition && key && !GENERATED_KEY.test(key) ? decode(key) : undefined;
}

/** The schema that a reference points at. It is not a copy. */
export function resolve(root: JsonSchema, ref: string): JsonSchema {
  const step = (at: JsonSchema | undefined, key: string) =>
    (at?.[decode(key)] ?? at?.[key]) as JsonSchema | undefined;
  const target: unknown = isPointer(ref)
    ? keysOf(ref).reduce(step, root)
    : allSchemasIn(root).find(({ $id, $anchor }) => ref === $id || ref === `#${$anchor}`);
  if (typeof target === "boolean") return target ? {} : { not: {} };
  if (isObject(target)) return target;
  throw new Error(`its JSON Schema refers to ${ref}, and does not hold that`);
}

/** The references in a reference's target, without those in its definitions. */
export function refsIn(root: JsonSchema, ref: string): string[] {
  const body = without(resolve(root, ref), ADDRESS_KEYWORDS);
  return allSchemasIn(body).flatMap(({ $ref }) => (isLocal($ref) ? $ref : []));
}

/** Copies a reference's target, and replaces each reference in it. */
export function mapRefs(
  root: JsonSchema,
  ref: string,
  change: (ref: string) => string,
): JsonSchema {
  const visit = (schema: JsonSchema): JsonSchema => {
    const copy = mapSubschemas(schema, visit);
    if (isLocal(schema.$ref)) copy.$ref = change(schema.$ref);
    return copy;
  };
  return visit(without(resolve(root, ref), ADDRESS_KEYWORDS));
}

/** Text that is equal for two targets only if they, and all that they refer to, are equal. */
export function fingerprint(root: JsonSchema, start: string): string {
  const order = new Map([[start, 0]]);
  const numberOf = (ref: string): string => {
    if (!order.has(ref)) order.set(ref, order.size);
    return `${order.get(ref)}`;
  };
  const bodies: JsonSchema[] = [];
  for (const ref of order.keys()) bodies.push(mapRefs(root, ref, numberOf));
  return JSON.stringify(bodies);
}

/** Writes out a root that is a reference, because tools and forms look for the root's `type`. */
export function withPlainRoot(root: JsonSchema): JsonSchema {
  let plain = root;
  const followed = new Set<string>();
  while (isLocal(plain.$ref) && !followed.has(plain.$ref)) {
    followed.add(plain.$ref);
    plain = { ...resolve(root, plain.$ref), ...without(plain, ["$ref"]) };
  }
  return plain;
}
