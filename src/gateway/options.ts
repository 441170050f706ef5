import type { Schema } from "../support/standard-schema.js";
import type { PayloadOf, PayloadSlots } from "../types/commands.js";
import type { FitAll, FitsAll, Slot } from "../types/fit-all.js";
import type { At, CommandName, NamesMatching, Pattern } from "../types/names.js";
import type { None, OnlyAny } from "../types/support.js";

/** The type of `unchecked`. */
export type Unchecked = { readonly "~unchecked": true };

export type PayloadSchema = Schema | Unchecked;

/** The keys of `expose` that are certain to hold a schema. */
type Listed<Exposed, Scope extends keyof Exposed = keyof Exposed> = Scope extends unknown
  ? undefined extends Exposed[Scope]
    ? never
    : Scope
  : never;

/** The names that a pattern's schema checks: those that it matches, and that no closer key matches. */
type CheckedBy<Commands, Scope, Keys> = Exclude<
  NamesMatching<Commands, Scope>,
  NamesMatching<Commands, Exclude<Keys, Scope extends "*" ? "*" : `${string}*`>>
>;

/** A schema that is written out is tried on each payload, which avoids intersecting the payloads. */
type SchemaForAll<Slots extends Slot, Written> = [Written] extends [
  Unchecked | Schema<unknown, infer Output>,
]
  ? true extends FitsAll<Slots, Output> | ([Written] extends [Unchecked] ? true : false)
    ? Written
    : Schema<unknown, FitAll<Slots> | OnlyAny>
  : Schema<unknown, FitAll<Slots> | OnlyAny>;

type SchemaFor<Commands, Scope extends string, Exposed> = Scope extends `${string}*`
  ? SchemaForAll<
      PayloadSlots<Commands, CheckedBy<Commands, Scope, Listed<Exposed>>>,
      At<Exposed, Scope>
    >
  : Schema<unknown, PayloadOf<Commands, Scope>>;

type Schemas<Commands, Exposed> = {
  readonly [Scope in Pattern<Commands>]?: Unchecked | SchemaFor<Commands, Scope, Exposed>;
};

/** Always `never`, but the compiler infers `Type` through it. */
type Infers<Type> = Type extends never ? Type : never;

/** The second argument of `createGateway`. `Exposed` is inferred from `expose`. */
export interface GatewayOptions<Commands, Exposed = None> {
  /**
   * The commands that a caller can reach. Each name or pattern has its payload's schema, or
   * `unchecked`.
   */
  readonly expose: Schemas<Commands, Exposed> | Infers<Exposed>;
  /** Other names under which a caller can reach the exposed commands. */
  readonly aliases?: { readonly [alias: string]: CommandName<Commands> } | undefined;
  /** Matches names and aliases in any letter case. */
  readonly ignoreCase?: boolean | undefined;
  /** Receives each error whose details the caller does not see; `console.error` by default. */
  readonly onError?: ((error: unknown, call: { readonly name: string }) => void) | undefined;
}
