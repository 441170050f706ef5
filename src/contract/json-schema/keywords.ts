/** A JSON Schema, draft 2020-12. */
export type JsonSchema = { [keyword: string]: unknown };

const HOLD_BY_NAME = [
  "properties",
  "patternProperties",
  "dependentSchemas",
  "$defs",
  "definitions",
];
const HOLD_IN_PLACE = [
  ...["allOf", "anyOf", "oneOf", "not", "if", "then", "else"],
  ...["items", "prefixItems", "contains", "unevaluatedItems", "contentSchema"],
  ...["additionalProperties", "propertyNames", "unevaluatedProperties"],
];

export function mapValues<From, To>(
  table: Record<string, From>,
  change: (value: From, key: string) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value, key)]));
}

export function without(schema: JsonSchema, keywords: readonly string[]): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([key]) => !keywords.includes(key)));
}

/**
 * A copy of a schema with each schema directly inside it changed. It goes by keyword, so that data
 * which looks like a schema, as a `default` may, stays as it is.
 */
export function mapSubschemas(
  schema: JsonSchema,
  change: (inner: JsonSchema, keyword: string, name?: string) => JsonSchema,
): JsonSchema {
  return mapValues(schema, (held, keyword) => {
    const visit = (inner: unknown, name?: string): unknown =>
      inner && typeof inner === "object" ? change(inner as JsonSchema, keyword, name) : inner;
    if (HOLD_BY_NAME.includes(keyword)) return mapValues(held as JsonSchema, visit);
    if (!HOLD_IN_PLACE.includes(keyword)) return held;
    return Array.isArray(held) ? held.map((inner) => visit(inner)) : visit(held);
  });
}
