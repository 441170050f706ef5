// References within one schema, which point at its own root.
import { type JsonSchema, mapSubschemas, without } from "./keywords.js";

const ROOT_KEYWORDS = ["$schema", "$id", "$defs", "definitions"];

export function isLocal(ref: unknown): ref is string {
  return typeof ref === "string" && /^#(\/|$)/.test(ref);
}

export function keysOf(ref: string): string[] {
  const [, ...keys] = ref.split("/");
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** What a reference points at, without what only a root may hold. */
export function resolve(root: JsonSchema, ref: string): JsonSchema {
  const target = keysOf(ref).reduce((at, key) => at?.[key] as JsonSchema, root);
  if (!target) throw new Error(`its JSON Schema refers to ${ref}, and does not hold that`);
  return without(target, ROOT_KEYWORDS);
}

/** A copy in which each reference is replaced by keywords. Those beside the reference come first. */
export function mapRefs(schema: JsonSchema, change: (ref: string) => JsonSchema): JsonSchema {
  const copy = mapSubschemas(schema, (inner) => mapRefs(inner, change));
  return isLocal(schema.$ref) ? { ...change(schema.$ref), ...without(copy, ["$ref"]) } : copy;
}

/** Gives the schema back, if it stands alone. */
export function checkRefs(root: JsonSchema): JsonSchema {
  mapRefs(root, (ref) => resolve(root, ref));
  return root;
}

/** Writes out what each reference points at. Where one recurs, anything is allowed. */
export function withoutRefs(root: JsonSchema, ref = "#", enclosing: string[] = []): JsonSchema {
  if (enclosing.includes(ref)) return {};
  return mapRefs(resolve(root, ref), (inner) => withoutRefs(root, inner, [...enclosing, ref]));
}

/** Writes out a root that is only a reference, since tools and forms look for its `type`. */
export function withPlainRoot(root: JsonSchema): JsonSchema {
  const { $ref, ...rest } = root;
  return isLocal($ref) ? { ...resolve(root, $ref), ...rest } : root;
}
