import { MAY_BE_ABSENT, orNull, type Side, UNDESCRIBED } from "./plain-forms.js";
import { isLocal, resolve } from "./references.js";
import { type JsonSchema, mapSubschemas, without } from "./keywords.js";

/** With one of these in its metadata, a schema describes itself. */
const DESCRIBING = ["type", "anyOf", "oneOf", "enum", "const"];
const ADVICE = {
  input: "Take JSON and convert it, as z.coerce.date() does",
  output: "Pipe it into a schema that has one, or state its JSON type in its metadata",
};
const MARKS = [MAY_BE_ABSENT, UNDESCRIBED];
const ARRAY_MEMBERS = ["items", "prefixItems"];

/** Whether a schema stands for `undefined` too: itself, or through a union or a reference. */
export function mayBeAbsent(root: JsonSchema, schema = root, followed: string[] = []): boolean {
  const { $ref } = schema;
  if (MAY_BE_ABSENT in schema) return schema[MAY_BE_ABSENT] === true;
  if (isLocal($ref) && !followed.includes($ref))
    return mayBeAbsent(root, resolve(root, $ref), [...followed, $ref]);
  const members = (schema.anyOf ?? schema.oneOf ?? []) as unknown[];
  return members.some((member) => mayBeAbsent(root, Object(member), followed));
}

/**
 * Resolves the marks that the hooks left, and throws for what has no description. In a reply,
 * `undefined` is left out of an object, and is `null` in an array.
 */
export function settle(
  root: JsonSchema,
  side: Side,
  schema = root,
  path: string[] = [],
): JsonSchema {
  if (UNDESCRIBED in schema && !DESCRIBING.some((keyword) => keyword in schema)) {
    const place = path.length ? ` at ${JSON.stringify(path.join("."))}` : "";
    throw new Error(`${schema[UNDESCRIBED]}${place} has no form in plain JSON. ${ADVICE[side]}`);
  }
  const mayBeMissing = (inner: unknown): boolean =>
    side === "output" && mayBeAbsent(root, Object(inner));
  const settled = mapSubschemas(schema, (inner, keyword, name = "") => {
    const member = settle(root, side, inner, keyword === "properties" ? [...path, name] : path);
    const mayBeNull = ARRAY_MEMBERS.includes(keyword) && mayBeMissing(inner);
    return mayBeNull ? orNull(member) : member;
  });
  if (Array.isArray(schema.required)) {
    const properties = (schema.properties ?? {}) as JsonSchema;
    settled.required = schema.required.filter((name) => !mayBeMissing(properties[name]));
  }
  return without(settled, MARKS);
}
