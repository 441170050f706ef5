import { type Lookup, openIntersections } from "../json-schema/intersections.js";
import { type JsonSchema, mapValues } from "../json-schema/keywords.js";
import { fingerprint, mapRefs, nameOf } from "../json-schema/references.js";

const PREFIX = "#/components/schemas/";

export const refTo = (name: string): JsonSchema => ({ $ref: PREFIX + name });

/** A document's shared schemas. */
export interface Components {
  readonly schemas: Map<string, JsonSchema>;
  /**
   * Returns a copy of a described schema for use in the document. Each of its definitions becomes a
   * component, under its own name or else under `place`. If a different schema already has that
   * name, `variant` is added to the name.
   */
  embed(root: JsonSchema, place: string, variant?: string): JsonSchema;
  /** Returns the component that a reference in an embedded schema points at. */
  readonly lookup: Lookup;
}

/** Generators turn a component's name into a type's name. */
function toIdentifier(name: string): string {
  return name.replace(/\W/g, "_").replace(/^\d/, "Schema$&");
}

export function createComponents(builtIn: Record<string, JsonSchema>): Components {
  const schemas = new Map(Object.entries(builtIn));
  const namesByContent = new Map<string, string>();
  const lastSuffixes = new Map<string, number>();
  const lookup = (ref: string) => schemas.get(ref.slice(PREFIX.length)) as JsonSchema;

  const claimName = (wanted: string, variant: string): string => {
    const identifier = toIdentifier(wanted);
    const base = schemas.has(identifier) ? identifier + variant : identifier;
    let suffix = lastSuffixes.get(base) ?? 1;
    let name = base;
    while (schemas.has(name)) name = `${base}_${++suffix}`;
    lastSuffixes.set(base, suffix);
    schemas.set(name, {});
    return name;
  };

  const embed = (root: JsonSchema, place: string, variant = ""): JsonSchema => {
    const moved = new Map<string, string>();
    const added: JsonSchema[] = [];
    const move = (ref: string): string => {
      const known = moved.get(ref);
      if (known) return PREFIX + known;
      const ownName = nameOf(ref) ?? "";
      const content = `${ownName} ${fingerprint(root, ref)}`;
      const existing = namesByContent.get(content);
      const name = existing ?? claimName(ownName || place, ownName && variant);
      moved.set(ref, name);
      if (!existing) {
        namesByContent.set(content, name);
        const component = mapRefs(root, ref, move);
        schemas.set(name, component);
        added.push(component);
      }
      return PREFIX + name;
    };
    const embedded = mapRefs(root, "#", move);
    for (const schema of [embedded, ...added]) openIntersections(schema, lookup);
    return embedded;
  };

  return { schemas, embed, lookup };
}

type Tables = Record<string, Record<string, object>>;

/** Keeps the components that `paths` refer to, directly or through other components. */
export function keepReferenced<Kept extends Tables>(components: Kept, paths: object): Kept {
  const used = new Set<unknown>([paths]);
  for (const part of used) {
    const references = JSON.stringify(part).matchAll(/"#\/components\/(\w+)\/(\w+)/g);
    for (const [, kind = "", name = ""] of references) used.add(components[kind]?.[name] ?? paths);
  }
  return mapValues(components, (table) =>
    Object.fromEntries(Object.entries(table).filter(([, part]) => used.has(part))),
  ) as Kept;
}
