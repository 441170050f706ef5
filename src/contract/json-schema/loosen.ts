// Corrects a linked schema, in place, wherever it would refuse a value that is really sent or
// accepted. The corrections read only JSON Schema and marks, so they hold for every library.
import {
  allowsAnyType,
  allSchemasIn,
  isObject,
  type JsonSchema,
  listOf,
  propertyOf,
  requiredOf,
} from "./keywords.js";
import { type Conversion, HAS_FALLBACK, MAY_BE_ABSENT, orNull } from "./plain-forms.js";
import { isLocal, resolve } from "./references.js";

/** Whether a schema allows `undefined`: by itself, or through a reference or its branches. */
export function mayBeAbsent(root: JsonSchema, schema = root, followed: string[] = []): boolean {
  const { $ref } = schema;
  if (HAS_FALLBACK in schema) return true;
  if (MAY_BE_ABSENT in schema) return schema[MAY_BE_ABSENT] === true;
  if (schema.type) return false;
  if (isLocal($ref))
    return !followed.includes($ref) && mayBeAbsent(root, resolve(root, $ref), [...followed, $ref]);
  const holds = (inner: JsonSchema) => mayBeAbsent(root, inner, followed);
  if (schema.allOf) return listOf(schema.allOf).every(holds);
  return allowsAnyType(schema) || listOf(schema.anyOf ?? schema.oneOf).some(holds);
}

/** A schema together with the keywords of what it refers to. */
function followRef(root: JsonSchema, schema: JsonSchema): JsonSchema {
  return isLocal(schema.$ref) ? { ...resolve(root, schema.$ref), ...schema } : schema;
}

/** Writes a tuple in the form of draft 2020-12, whichever draft the converter used. */
function normaliseTuple(schema: JsonSchema): void {
  if (Array.isArray(schema.items)) {
    schema.prefixItems = schema.items;
    delete schema.items;
    if ("additionalItems" in schema) schema.items = schema.additionalItems;
    delete schema.additionalItems;
  }
  const { length } = listOf(schema.prefixItems);
  // To a validator of draft 7, such as the MCP client's, `items: false` allows only an empty array.
  if (schema.items === false) {
    delete schema.items;
    schema.maxItems ??= length;
  }
  if (length === 0) delete schema.prefixItems;
}

/** In a reply, `undefined` is left out of an object, and is `null` in an array. */
function allowUndefinedOutput(root: JsonSchema, schema: JsonSchema): void {
  const isAbsent = (inner: unknown) => isObject(inner) && mayBeAbsent(root, inner);
  const asItem = (item: JsonSchema) =>
    isAbsent(item) && !allowsAnyType(item) ? orNull(item) : item;
  if (isObject(schema.items)) schema.items = asItem(schema.items);
  if (schema.prefixItems) schema.prefixItems = listOf(schema.prefixItems).map(asItem);
  if (!Array.isArray(schema.required)) return;
  const whole = followRef(root, schema);
  schema.required = requiredOf(schema).filter(
    (name) => !isAbsent(propertyOf(whole, name) ?? whole.additionalProperties),
  );
}

/** A payload may leave out a tuple's last items, a record's keys, and whatever has a fallback. */
function allowMissingInput(root: JsonSchema, schema: JsonSchema): void {
  const items = listOf(schema.prefixItems);
  if (typeof schema.minItems === "number" && schema.minItems <= items.length) {
    const needed = items.slice(0, schema.minItems);
    schema.minItems = needed.findLastIndex((item) => !mayBeAbsent(root, item)) + 1;
  }
  if (!Array.isArray(schema.required)) return;
  const whole = followRef(root, schema);
  const { additionalProperties: value } = whole;
  schema.required = requiredOf(schema).filter((name) => {
    const property = propertyOf(whole, name);
    if (property) return !(HAS_FALLBACK in followRef(root, property));
    return !(isObject(value) && mayBeAbsent(root, value));
  });
}

/** JSON Schema has no flags, and reads every pattern as if it had the flag `u`. */
function dropInexactPatterns(schema: JsonSchema, flagged: ReadonlySet<string>): void {
  const isExact = (pattern: string): boolean => {
    try {
      return !flagged.has(new RegExp(pattern, "u").source);
    } catch {
      return false;
    }
  };
  if (typeof schema.pattern === "string" && !isExact(schema.pattern)) delete schema.pattern;
  if (isObject(schema.patternProperties) && !Object.keys(schema.patternProperties).every(isExact)) {
    delete schema.patternProperties;
    delete schema.additionalProperties;
  }
}

/** Whether some required property has different constants in every branch. */
function isDiscriminated(root: JsonSchema, branches: JsonSchema[]): boolean {
  const objects = branches.map((branch) => followRef(root, branch));
  const constantsOf = (object: JsonSchema, name: string): unknown[] => {
    const property = followRef(root, propertyOf(object, name) ?? {});
    if (!requiredOf(object).includes(name)) return [];
    return "const" in property ? [property.const] : ((property.enum as unknown[]) ?? []);
  };
  return requiredOf(objects[0] ?? {}).some((name) => {
    const constants = objects.map((object) => constantsOf(object, name));
    const all = constants.flat();
    return constants.every(({ length }) => length > 0) && new Set(all).size === all.length;
  });
}

/** The first branch still documents the intended value. */
function allowAnything(schema: JsonSchema): void {
  const { $schema, $id, $defs, description, ...intended } = schema;
  for (const keyword of Object.keys(intended)) delete schema[keyword];
  schema.anyOf = [intended, {}];
}

/** Applies every correction, and removes the marks. */
export function loosen(
  root: JsonSchema,
  { side, flaggedPatterns, closesWrongly }: Conversion,
): void {
  const schemas = allSchemasIn(root);
  for (const schema of schemas) {
    normaliseTuple(schema);
    dropInexactPatterns(schema, flaggedPatterns);
    if (closesWrongly && schema.additionalProperties === false) delete schema.additionalProperties;
    if (side === "output") allowUndefinedOutput(root, schema);
    else allowMissingInput(root, schema);
  }
  for (const schema of schemas) {
    // `oneOf` refuses a value that fits two branches, and a branch may be looser than its source.
    if (schema.oneOf && !schema.anyOf && !isDiscriminated(root, listOf(schema.oneOf))) {
      schema.anyOf = schema.oneOf;
      delete schema.oneOf;
    }
  }
  for (const schema of schemas) {
    const hasFallback = HAS_FALLBACK in schema;
    for (const keyword of Object.keys(schema)) if (keyword[0] === "~") delete schema[keyword];
    if (hasFallback) allowAnything(schema);
  }
}
