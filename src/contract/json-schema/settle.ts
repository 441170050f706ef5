import { MAY_BE_ABSENT, type Side, UNDESCRIBED } from "./plain-forms.js";
import { type JsonSchema, mapSubschemas } from "./walk.js";

/** With one of these in its metadata, a schema describes itself. */
const DESCRIBING = ["type", "anyOf", "oneOf", "enum", "const"];
const MARKS = [MAY_BE_ABSENT, UNDESCRIBED];
const ARRAY_MEMBERS = ["items", "prefixItems"];

/** Whether a schema stands for `undefined` too, itself or through a member of its union. */
export function mayBeAbsent(schema: JsonSchema | undefined): boolean {
  const members = (schema?.anyOf ?? schema?.oneOf ?? []) as JsonSchema[];
  return schema?.[MAY_BE_ABSENT] === true || members.some(mayBeAbsent);
}

/**
 * Resolves the marks that the hooks left, and throws for what has no description. In a reply,
 * `undefined` is left out of an object, and is `null` in an array.
 */
export function settle(schema: JsonSchema, side: Side, path: string[] = []): JsonSchema {
  if (UNDESCRIBED in schema && !DESCRIBING.some((keyword) => keyword in schema)) {
    const place = path.length ? ` at ${path.join(".")}` : "";
    throw new Error(`${schema[UNDESCRIBED]}${place} has no form in plain JSON`);
  }
  const settled = mapSubschemas(schema, (inner, keyword, name) => {
    const member = settle(inner, side, keyword === "properties" ? [...path, `${name}`] : path);
    const mayBeNull = side === "output" && ARRAY_MEMBERS.includes(keyword) && mayBeAbsent(inner);
    return mayBeNull ? { anyOf: [member, { type: "null" }] } : member;
  });
  if (side === "output" && Array.isArray(schema.required)) {
    const properties = schema.properties as Record<string, JsonSchema> | undefined;
    settled.required = schema.required.filter((name) => !mayBeAbsent(properties?.[name]));
  }
  return Object.fromEntries(Object.entries(settled).filter(([key]) => !MARKS.includes(key)));
}
