import { keysOf, mapRefs, resolve } from "../json-schema/references.js";
import type { JsonSchema } from "../json-schema/keywords.js";

/** Names that a library makes up, such as `__schema0`, `0` or `intersection12`. */
const GENERATED_NAME = /^[_a-z]*\d+$/;

export const refTo = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });

/** Text that is equal for two targets only if they, and all that they refer to, are equal. */
function fingerprint(root: JsonSchema, start: string): string {
  const order = new Map([[start, 0]]);
  const bodies: JsonSchema[] = [];
  for (const ref of order.keys()) {
    const numbered = mapRefs(resolve(root, ref), (inner) => {
      if (!order.has(inner)) order.set(inner, order.size);
      return { $ref: order.get(inner) };
    });
    bodies.push(numbered);
  }
  return JSON.stringify(bodies);
}

/** A document's shared schemas. */
export interface Components {
  readonly schemas: Map<string, JsonSchema>;
  /**
   * Fits a schema that stands alone into the document. Its references point at its own root, so what
   * they point at moves here, under its own name or else under `place`. If a different schema
   * has that name, `variant` is added to it.
   */
  embed(root: JsonSchema, place: string, variant?: string): JsonSchema;
}

export function createComponents(builtIn: Record<string, JsonSchema>): Components {
  const schemas = new Map(Object.entries(builtIn));
  const namesByContent = new Map<string, string>();
  const lastSuffixes = new Map<string, number>();

  const claimName = (wanted: string, variant: string): string => {
    const allowed = wanted.replace(/[^\w.-]/g, "_");
    const base = schemas.has(allowed) ? allowed + variant : allowed;
    let suffix = lastSuffixes.get(base) ?? 1;
    let name = base;
    while (schemas.has(name)) name = `${base}_${++suffix}`;
    lastSuffixes.set(base, suffix);
    schemas.set(name, {});
    return name;
  };

  const embed = (root: JsonSchema, place: string, variant = ""): JsonSchema => {
    const moved = new Map<string, string>();
    const move = (ref: string): JsonSchema => {
      const known = moved.get(ref);
      if (known) return refTo(known);
      const [, key, deeper] = keysOf(ref);
      const ownName = key && !deeper && !GENERATED_NAME.test(key) ? key : "";
      const content = `${ownName} ${fingerprint(root, ref)}`;
      const twin = namesByContent.get(content);
      const name = twin ?? claimName(ownName || place, ownName && variant);
      moved.set(ref, name);
      namesByContent.set(content, name);
      if (!twin) schemas.set(name, mapRefs(resolve(root, ref), move));
      return refTo(name);
    };
    const inline = mapRefs(resolve(root, "#"), move);
    return moved.has("#") ? move("#") : inline;
  };

  return { schemas, embed };
}
