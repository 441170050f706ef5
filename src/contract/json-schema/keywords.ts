// Reads and copies a JSON Schema by keyword, so that data which looks like a schema, such as a
// `default`, is never mistaken for one.

/** A JSON Schema, draft 2020-12. */
export type JsonSchema = { [keyword: string]: unknown };

/** The value of each of these keywords is an object of schemas. */
const SCHEMAS_BY_NAME = new Set([
  ...["properties", "patternProperties", "dependentSchemas"],
  ...["$defs", "definitions"],
]);
/** The value of each of these keywords is a schema, or a list of schemas. */
const SCHEMAS_IN_PLACE = new Set([
  ...["allOf", "anyOf", "oneOf", "not", "if", "then", "else"],
  ...["items", "prefixItems", "additionalItems", "contains", "unevaluatedItems", "contentSchema"],
  ...["additionalProperties", "propertyNames", "unevaluatedProperties"],
]);
const TYPE_KEYWORDS = ["type", "anyOf", "oneOf", "enum", "const"];

export function isObject(value: unknown): value is JsonSchema {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function holdsSchemas(keyword: string): boolean {
  return SCHEMAS_BY_NAME.has(keyword) || SCHEMAS_IN_PLACE.has(keyword);
}

export function statesType(schema: JsonSchema): boolean {
  return TYPE_KEYWORDS.some((keyword) => keyword in schema);
}

export function allowsAnyType(schema: JsonSchema): boolean {
  return !statesType(schema) && !schema.$ref && !schema.allOf && !schema.not;
}

/** The schemas in a keyword's list, such as `schema.anyOf`. A missing list is empty. */
export function listOf(value: unknown): JsonSchema[] {
  return Array.isArray(value) ? value.map(Object) : [];
}

export function propertyOf(schema: JsonSchema, name: string): JsonSchema | undefined {
  const { properties } = schema;
  if (!isObject(properties) || !Object.hasOwn(properties, name)) return undefined;
  return Object(properties[name]);
}

export function requiredOf(schema: JsonSchema): string[] {
  return Array.isArray(schema.required) ? schema.required : [];
}

export function mapValues<From, To>(
  table: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  // After the spread, even a key named `__proto__` is an own property, and is safe to assign.
  const copy: Record<string, unknown> = { ...table };
  for (const key of Object.keys(table)) copy[key] = change(table[key] as From, key);
  return copy as Record<string, To>;
}

export function without(schema: JsonSchema, keywords: readonly string[]): JsonSchema {
  if (!keywords.some((keyword) => keyword in schema)) return { ...schema };
  return Object.fromEntries(Object.entries(schema).filter(([key]) => !keywords.includes(key)));
}

/** Copies a schema, and replaces each schema that is directly inside it. */
export function mapSubschemas(
  schema: JsonSchema,
  change: (inner: JsonSchema, keyword: string, name?: string) => JsonSchema,
): JsonSchema {
  return mapValues(schema, (value, keyword) => {
    if (!holdsSchemas(keyword)) return value;
    const visit = (inner: unknown, name?: string): unknown =>
      isObject(inner) ? change(inner, keyword, name) : inner;
    if (SCHEMAS_BY_NAME.has(keyword)) return mapValues(Object(value), visit);
    return Array.isArray(value) ? value.map((inner) => visit(inner)) : visit(value);
  });
}

/** Lists a schema and every schema inside it, parents first. References are not followed. */
export function allSchemasIn(schema: JsonSchema, found: JsonSchema[] = []): JsonSchema[] {
  found.push(schema);
  for (const keyword of Object.keys(schema)) {
    if (!holdsSchemas(keyword)) continue;
    const value = schema[keyword];
    const isMany = SCHEMAS_BY_NAME.has(keyword) || Array.isArray(value);
    for (const inner of isMany ? Object.values(Object(value)) : [value])
      if (isObject(inner)) allSchemasIn(inner, found);
  }
  return found;
}

/** Whether a value is the same after `JSON.stringify` and `JSON.parse`. */
export function isPlainJson(value: unknown): boolean {
  if (value === null || typeof value === "string" || typeof value === "boolean") return true;
  if (typeof value !== "object") return Number.isFinite(value);
  const prototype = Object.getPrototypeOf(value);
  const isContainer = Array.isArray(value) || prototype === Object.prototype || prototype === null;
  return isContainer && Object.values(value).every(isPlainJson);
}
