// Joins one schema's pieces into a JSON Schema that stands alone. The pieces are the converter's
// output, each member of a Set or Map, which is converted separately, and each answer of `override`.
// In the result, every reference points into the root's `$defs`.
import type { Schema } from "../../support/standard-schema.js";
import { type Converter, convert, isJsonSchema, libraryOf, toPlainJson } from "./convert.js";
import {
  type JsonSchema,
  listOf,
  mapSubschemas,
  propertyOf,
  requiredOf,
  statesType,
  without,
} from "./keywords.js";
import {
  type Conversion,
  type Side,
  UNDESCRIBED,
  UNVISITED,
  type Undescribed,
} from "./plain-forms.js";
import {
  ADDRESS_KEYWORDS,
  fingerprint,
  isLocal,
  nameOf,
  refsIn,
  refToDefinition,
  resolve,
} from "./references.js";

export interface Describers {
  readonly toJsonSchema?: Converter | undefined;
  readonly override?:
    | ((schema: object, options: { readonly io: Side }) => JsonSchema | undefined)
    | undefined;
}

/** A JSON Schema whose references point at its own root. */
interface Piece {
  readonly root: JsonSchema;
  readonly library: string | undefined;
  /** For each reference whose target has moved to the joined `$defs`, its key there. */
  readonly keys: Map<string, string>;
  /** Caches `acceptsNoJson` for each reference. */
  readonly nonJsonRefs: Map<string, boolean>;
}

/** Where a schema was found. */
interface Place {
  readonly piece: Piece;
  /** The names of the properties that lead here, for an error message. */
  readonly path: readonly string[];
  /** The pieces that are being written out, since the last definition. */
  readonly enclosing: readonly Piece[];
}

const DIALECT = "https://json-schema.org/draft/2020-12/schema";
const RESOLVED_HERE = [...ADDRESS_KEYWORDS, UNDESCRIBED, UNVISITED];
const ADVICE = {
  input: "Take JSON and convert it, as z.coerce.date() does",
  output: "Pipe it into a schema that has one, or state its JSON type in its metadata",
};

function pieceOf(root: JsonSchema, library?: string): Piece {
  return { root, library, keys: new Map(), nonJsonRefs: new Map() };
}

/** A part describes itself if its metadata states a type. */
function undescribedIn(schema: JsonSchema): Undescribed | undefined {
  const mark = schema[UNDESCRIBED] as Undescribed | undefined;
  return mark && !statesType(schema) ? mark : undefined;
}

function acceptsNoJson(piece: Piece, schema: JsonSchema = {}): boolean {
  const { $ref } = schema;
  if (isLocal($ref)) {
    if (!piece.nonJsonRefs.has($ref)) {
      // The first value ends a cycle.
      piece.nonJsonRefs.set($ref, false);
      piece.nonJsonRefs.set($ref, acceptsNoJson(piece, resolve(piece.root, $ref)));
    }
    return piece.nonJsonRefs.get($ref) === true;
  }
  if (schema.anyOf) return listOf(schema.anyOf).every((branch) => acceptsNoJson(piece, branch));
  if (requiredOf(schema).some((name) => acceptsNoJson(piece, propertyOf(schema, name))))
    return true;
  return undescribedIn(schema)?.neverJson ?? false;
}

/**
 * Removes the branches of a payload's union that JSON cannot match, such as a Date. If only `null`
 * or `undefined` would remain, the branches stay and are refused: the client could send no value.
 */
function dropNonJsonBranches(piece: Piece, schema: JsonSchema): void {
  for (const keyword of ["anyOf", "oneOf"]) {
    const left = listOf(schema[keyword]).filter((branch) => !acceptsNoJson(piece, branch));
    if (left.some((branch) => branch.type !== "null" && !branch.not)) schema[keyword] = left;
  }
}

/** A union of one branch is written as that branch, where tools look for its `type`. */
function withoutLoneBranch(schema: JsonSchema): JsonSchema {
  const [branch, ...others] = listOf(schema.anyOf);
  return branch && others.length === 0 ? { ...branch, ...without(schema, ["anyOf"]) } : schema;
}

/**
 * zod ends a cycle at the first schema that it meets twice, which depends on where it started. If
 * the cycle has a named schema, it is ended there instead, so that schema always looks the same.
 */
function cycleEndsAtName({ root, library }: Piece, start: string): boolean {
  if (library !== "zod") return false;
  const reached = new Set(refsIn(root, start));
  for (const ref of reached)
    if (!nameOf(ref)) for (const next of refsIn(root, ref)) reached.add(next);
  return !reached.has(start) && [...reached].some(nameOf);
}

class Linker {
  readonly definitions = new Map<string, JsonSchema>();
  /** Where each definition came from. A key is entered before its definition is copied. */
  private readonly origins = new Map<string, { root: JsonSchema; ref: string }>();
  private readonly pieces = new Map<object, Piece>();

  constructor(
    private readonly conversion: Conversion,
    private readonly describers: Describers,
  ) {}

  /** Converts a schema once. If that fails, `override` is asked about the whole schema. */
  pieceFor(schema: Schema): Piece {
    let piece = this.pieces.get(schema);
    if (piece) return piece;
    try {
      const root = convert(schema, this.conversion, this.describers.toJsonSchema);
      piece = pieceOf(root, libraryOf(schema));
    } catch (error) {
      piece = this.askOverride(schema);
      if (!piece) throw error;
    }
    this.pieces.set(schema, piece);
    return piece;
  }

  /** Writes out a piece in place, or refers to it if it is recursive. */
  include(piece: Piece, { path, enclosing }: Omit<Place, "piece">): JsonSchema {
    const place = { piece, path, enclosing: [...enclosing, piece] };
    const isRecursive = enclosing.includes(piece) || piece.keys.has("#");
    // A reference to the piece's own root is found only while the piece is copied.
    const copy = isRecursive ? undefined : this.copy(piece.root, place);
    return copy && !piece.keys.has("#") ? copy : this.define("#", place);
  }

  private askOverride(part: object): Piece | undefined {
    const answer: unknown = this.describers.override?.(part, { io: this.conversion.side });
    if (answer === undefined) return undefined;
    if (!isJsonSchema(answer)) throw new Error("override must return a JSON Schema or undefined");
    return pieceOf(toPlainJson(answer));
  }

  private copy(schema: JsonSchema, place: Place): JsonSchema {
    const own = without(schema, RESOLVED_HERE);
    if (this.conversion.side === "input") dropNonJsonBranches(place.piece, own);
    const copy = mapSubschemas(own, (inner, keyword, name = "") =>
      this.copy(
        inner,
        keyword === "properties" ? { ...place, path: [...place.path, name] } : place,
      ),
    );
    const target = this.targetOf(schema, place);
    if (!target) return withoutLoneBranch(copy);
    // The keywords beside a mark or a reference, such as a description, win over the target's.
    return { ...target, ...without(copy, ["$ref"]) };
  }

  /** What a schema's mark or reference stands for, if it has one. */
  private targetOf(schema: JsonSchema, place: Place): JsonSchema | undefined {
    const { parts } = this.conversion;
    const { $ref } = schema;
    if (UNVISITED in schema)
      return this.include(this.pieceFor(parts[schema[UNVISITED] as number] as Schema), place);
    const mark = undescribedIn(schema);
    if (mark) return this.replace(parts[mark.part] as object, mark.what, place);
    if (!isLocal($ref)) return undefined;
    const { piece } = place;
    if (nameOf($ref) || !cycleEndsAtName(piece, $ref)) return this.define($ref, place);
    return this.copy(resolve(piece.root, $ref), place);
  }

  private replace(part: object, what: string, place: Place): JsonSchema {
    const piece = this.askOverride(part);
    if (piece) return this.include(piece, place);
    const at = place.path.length ? ` at ${JSON.stringify(place.path.join("."))}` : "";
    const advice = `${ADVICE[this.conversion.side]}, or describe it with the option override`;
    throw new Error(`${what}${at} has no form in plain JSON. ${advice}`);
  }

  /** Moves a reference's target to the joined `$defs`, and returns a reference to it. */
  private define(ref: string, { piece, path }: Place): JsonSchema {
    const key = piece.keys.get(ref) ?? this.chooseKey(piece, ref);
    piece.keys.set(ref, key);
    if (!this.origins.has(key)) {
      this.origins.set(key, { root: piece.root, ref });
      this.definitions.set(
        key,
        this.copy(resolve(piece.root, ref), { piece, path, enclosing: [] }),
      );
    }
    return { $ref: refToDefinition(key) };
  }

  /** Two pieces share a definition if it has the same name and content in both. */
  private chooseKey({ root, library }: Piece, ref: string): string {
    // arktype makes up every key of `$defs` from a counter, so none of them is a name.
    const name = library !== "arktype" && nameOf(ref);
    if (!name) return `__schema${this.origins.size}`;
    for (let count = 1; ; count++) {
      const key = count === 1 ? name : `${name}_${count}`;
      const earlier = this.origins.get(key);
      if (!earlier || fingerprint(earlier.root, earlier.ref) === fingerprint(root, ref)) return key;
    }
  }
}

/** Throws a plain error that names the first part with no description. */
export function link(schema: Schema, conversion: Conversion, describers: Describers): JsonSchema {
  const linker = new Linker(conversion, describers);
  const piece = linker.pieceFor(schema);
  const body = linker.include(piece, { path: [], enclosing: [] });
  const { $schema, $id } = piece.root;
  return {
    ...($schema !== undefined && { $schema: DIALECT }),
    ...($id !== undefined && { $id }),
    ...body,
    ...(linker.definitions.size > 0 && { $defs: Object.fromEntries(linker.definitions) }),
  };
}
