import type { Pattern } from "../types/names.js";

/** What `streamOf` gives: a result that is a stream of `Item`. */
export interface StreamOf<Item> {
  readonly "~item": Item;
}

/** Through a template, so that an error lists the patterns and not the contract's schemas. */
export type PatternOf<Contract> = `${Pattern<Contract>}`;

type End = "server" | "client";

interface Sides {
  readonly input: unknown;
  readonly output: unknown;
}

/** zod's `~standard` works out both sides at once, where its `_zod` gives each when it is asked. */
interface ZodTyped {
  readonly _zod: object;
}

/** All that the types read of a schema. Comparing the signature of `validate` would cost more. */
interface StandardTyped {
  readonly "~standard": { readonly validate: unknown; readonly types?: Sides | undefined };
}

export type Typed = ZodTyped | StandardTyped;

type Side<Both, Which extends keyof Sides> = Both[Which & keyof Both];

type SidesOf<Of> = Of extends ZodTyped
  ? Of["_zod"]
  : Of extends StandardTyped
    ? Of["~standard"]["types"] & Sides
    : never;

/**
 * A handler gives a schema's input, and `checkResults` passes on its output, yet a map has one type
 * for both. The output serves wherever the schema would take it again.
 */
type Handled<Both> =
  Side<Both, "output"> extends Side<Both, "input">
    ? Side<Both, "output">
    : Side<Both, "input" | "output">;

type Given<Of, At extends End> = Of extends Typed
  ? At extends "server"
    ? Handled<SidesOf<Of>>
    : Side<SidesOf<Of>, "output">
  : Of extends StreamOf<unknown>
    ? AsyncIterable<Given<Of["~item"], At>>
    : void;

type PartOf<Part, Of, At extends End> = Part extends "result"
  ? Given<Of, At>
  : Of extends Typed
    ? Side<SidesOf<Of>, At extends "server" ? "output" : "input">
    : { -readonly [Code in keyof Of]: Given<Of[Code], At> };

// Each mapped type stands inside a conditional, which drops the alias. A hover would otherwise show
// its arguments, and so the schema library's own types.
type CommandOf<Entry, At extends End> = Entry extends object
  ? { [Part in Exclude<keyof Entry, "description">]: PartOf<Part, Entry[Part], At> }
  : never;

type ModuleOf<Members, At extends End> = Members extends object
  ? { -readonly [Member in keyof Members]-?: CommandOf<Members[Member], At> }
  : never;

type MapOf<Contract, At extends End> = Contract extends unknown
  ? {
      -readonly [TopKey in keyof Contract]-?: TopKey extends `${string}.${string}`
        ? CommandOf<Contract[TopKey], At>
        : ModuleOf<Contract[TopKey], At>;
    }
  : never;

/** A contract's map for the bus that handles it: payloads are what the schemas give. */
export type CommandsOf<Contract> = MapOf<Contract, "server">;

/** A contract's map for a caller beyond a gateway: payloads are what the schemas take. */
export type ClientCommandsOf<Contract> = MapOf<Contract, "client">;
