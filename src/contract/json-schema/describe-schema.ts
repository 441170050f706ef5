// Describes one side of a schema in three steps: the library converts it, `link` joins the pieces,
// and `loosen` corrects the result. Intersections are opened last, by whoever holds the definitions.
import type { Schema } from "../../support/standard-schema.js";
import { libraryOf } from "./convert.js";
import { openIntersections } from "./intersections.js";
import type { JsonSchema } from "./keywords.js";
import { type Describers, link } from "./link.js";
import { loosen, mayBeAbsent } from "./loosen.js";
import type { Conversion, Side } from "./plain-forms.js";
import { resolve, withPlainRoot } from "./references.js";

/** A schema, as a client that uses plain JSON sees it. */
export interface Described {
  readonly schema: JsonSchema;
  /** Whether the value may be `undefined`, and so be left out of a reply. */
  readonly optional: boolean;
}

interface Zod3Schema extends Schema {
  readonly _def?: { readonly typeName: string; readonly schema?: Zod3Schema };
}

/** JSON Schema cannot express `undefined`, so a schema of a library without hooks is tried on it. */
function outputsUndefined(schema: Zod3Schema): boolean {
  const library = libraryOf(schema);
  if (library === "zod" || library === "valibot") return false;
  // zod 3 drops the promise of an async refinement, and a rejection would end the process.
  if (library === "zod 3" && schema._def?.schema) return outputsUndefined(schema._def.schema);
  try {
    const result = schema["~standard"].validate(undefined);
    if (!(result instanceof Promise)) return !result.issues && result.value === undefined;
    result.catch(() => {});
    // The answer comes too late, so the looser one is assumed.
    return true;
  } catch {
    return false;
  }
}

/** Throws a plain error that says what cannot be described. */
export function describeSchema(source: Schema, side: Side, describers: Describers): Described {
  const conversion: Conversion = { side, parts: [], flaggedPatterns: new Set() };
  const schema = link(source, conversion, describers);
  const optional = side === "output" && (mayBeAbsent(schema) || outputsUndefined(source));
  loosen(schema, conversion);
  return { schema, optional };
}

/** Finishes a schema for use outside an OpenAPI document. */
export function toStandalone({ schema }: Described): JsonSchema {
  openIntersections(schema, (ref) => resolve(schema, ref));
  return withPlainRoot(schema);
}
