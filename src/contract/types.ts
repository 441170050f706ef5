import type { Pattern } from "../types/names.js";

/** A result that is a stream of `Item`. `streamOf` returns it. */
export interface StreamOf<Item> {
  readonly "~item": Item;
}

/** The template makes a compile error list the patterns, and not the contract's schemas. */
export type PatternOf<Contract> = `${Pattern<Contract>}`;

/**
 * `never` once `Inferred` is known. Until then the compiler reads `Context` as the type that is
 * expected, and so does not widen a literal that is written where `Context` has one.
 */
export type WhileInferring<Inferred, Context> = [Inferred] extends [never] ? Context : never;

type End = "server" | "client";

interface SchemaSides {
  readonly input: unknown;
  readonly output: unknown;
}

/** zod's `~standard` evaluates input and output together. Its `_zod` evaluates each only when read. */
interface ZodTyped {
  readonly _zod: object;
}

/** All that the types read of a schema. Comparing the signature of `validate` would cost more. */
interface StandardTyped {
  readonly "~standard": { readonly validate: unknown; readonly types?: SchemaSides | undefined };
}

export type Typed = ZodTyped | StandardTyped;

type SchemaSide<Both, Which extends keyof SchemaSides> = Both[Which & keyof Both];

type SidesOf<Written> = Written extends ZodTyped
  ? Written["_zod"]
  : Written extends StandardTyped
    ? Written["~standard"]["types"] & SchemaSides
    : never;

/** What a caller sends for a schema. */
export type InputOf<Written> = SchemaSide<SidesOf<Written>, "input">;

/**
 * A handler returns a schema's input, and `checkResults` passes on its output, but a map has one type
 * for both. The output type is enough when the schema also accepts it as input.
 */
type HandlerResult<Both> =
  SchemaSide<Both, "output"> extends SchemaSide<Both, "input">
    ? SchemaSide<Both, "output">
    : SchemaSide<Both, "input" | "output">;

type ResultType<Written, At extends End> = Written extends Typed
  ? At extends "server"
    ? HandlerResult<SidesOf<Written>>
    : SchemaSide<SidesOf<Written>, "output">
  : Written extends StreamOf<unknown>
    ? AsyncIterable<ResultType<Written["~item"], At>>
    : void;

type PartOf<Part, Written, At extends End> = Part extends "result"
  ? ResultType<Written, At>
  : Written extends Typed
    ? SchemaSide<SidesOf<Written>, At extends "server" ? "output" : "input">
    : { -readonly [Code in keyof Written]: ResultType<Written[Code], At> };

// Each mapped type stands inside a conditional, which drops the alias. A hover would otherwise show
// its arguments, and so the schema library's own types.
type CommandOf<Entry, At extends End> = Entry extends object
  ? {
      [Part in Exclude<keyof Entry, "description" | "route" | "status">]: PartOf<
        Part,
        Entry[Part],
        At
      >;
    }
  : never;

type MembersFor<Members, At extends End> = Members extends object
  ? { -readonly [Member in keyof Members]-?: CommandOf<Members[Member], At> }
  : never;

type MapOf<Contract, At extends End> = Contract extends unknown
  ? {
      -readonly [TopKey in keyof Contract]-?: TopKey extends `${string}.${string}`
        ? CommandOf<Contract[TopKey], At>
        : MembersFor<Contract[TopKey], At>;
    }
  : never;

/** A contract's map for the bus that handles it: each payload is its schema's output. */
export type CommandsOf<Contract> = MapOf<Contract, "server">;

/** A contract's map for a client of a gateway: each payload is its schema's input. */
export type ClientCommandsOf<Contract> = MapOf<Contract, "client">;
