import type { Schema } from "../support/standard-schema.js";
import type { CommonPayload, PayloadOf } from "../types/commands.js";
import type { CommandName, NamesMatching, Pattern } from "../types/names.js";
import type { TakenByAll } from "../types/support.js";

/** The type of `unchecked`. */
export type Unchecked = { readonly "~unchecked": true };

type SchemaTakers<Commands, Name> = Name extends unknown
  ? (value: Schema<unknown, PayloadOf<Commands, Name>>) => void
  : never;

/** A schema whose output fits every command that a pattern matches. */
type SchemaFor<Commands, Scope> = Scope extends "*"
  ? Schema<unknown, CommonPayload<Commands, CommandName<Commands>>>
  : TakenByAll<SchemaTakers<Commands, NamesMatching<Commands, Scope>>>;

/** The second argument of `createGateway`. */
export interface GatewayOptions<Commands> {
  /** What can be reached, each name or pattern with the schema of its payload or `unchecked`. */
  readonly expose: {
    readonly [Scope in Pattern<Commands>]?: Unchecked | SchemaFor<Commands, Scope>;
  };
  /** Outside names for exposed commands. */
  readonly aliases?: { readonly [alias: string]: CommandName<Commands> } | undefined;
  /** Matches names and aliases in any letter case. */
  readonly ignoreCase?: boolean | undefined;
  /** Receives the errors whose details are kept from the caller; `console.error` by default. */
  readonly onError?: ((error: unknown, call: { readonly name: string }) => void) | undefined;
}
