import type { PayloadOf } from "./commands.js";
import type { Opaque } from "./deferral.js";
import type {
  CommandKey,
  FallbackOf,
  Guarded,
  GuardedHandler,
  GuardOptions,
  HandleOptions,
  HandlerOf,
  ModuleArgument,
  ModuleOptions,
} from "./handlers.js";
import type {
  Key,
  ModulesMatching,
  ModulesWithin,
  NamesMatching,
  NamesUnder,
  OneOf,
  OneOrMore,
} from "./names.js";
import type { Remove } from "./support.js";

/** Holds type arguments for inference. It does not affect assignability. */
export interface TypeArguments<_Commands, _Events, _Context, _Scope, _Outer> {
  readonly none?: never;
}

/**
 * The methods that register handlers, for the commands that match the patterns in `Scope`. A handler
 * sees `Context`, and its condition sees `Outer`.
 */
export interface Registrar<
  in out Commands,
  in out Events,
  in out Context,
  Scope = "*",
  Outer = Context,
> {
  /** Never set. `scope` infers from it, since inferring from the methods reads every name. */
  readonly "~types"?: TypeArguments<Commands, Events, Context, Scope, Outer>;

  /** Registers a handler for the payloads that a type guard accepts. */
  handle<Name extends string, Narrowed extends PayloadOf<Commands, Name> = never>(
    name: OneOrMore<Name, NamesMatching<Commands, Scope>>,
    handler: GuardedHandler<
      Commands,
      Name,
      Events,
      Context,
      Guarded<Narrowed, PayloadOf<Commands, Name>>
    >,
    options: GuardOptions<Commands, Name, Events, Outer, Narrowed>,
  ): Remove;
  /** Registers the handler of one name or several. */
  handle<Name extends string>(
    name: OneOrMore<Name, NamesMatching<Commands, Scope>>,
    handler: Opaque<Name, HandlerOf<Commands, Name, Events, Context>>,
    options?: HandleOptions<Commands, Name, Events, Outer>,
  ): Remove;

  /**
   * Registers a module: a plain object, a class instance, or a loader of either. A scope that holds
   * part of the module registers that part.
   */
  module<Module extends Key, Listed extends CommandKey<Commands, Module, Scope> = never>(
    module: OneOf<Module, ModulesMatching<Commands, Scope>>,
    implementation: ModuleArgument<Commands, Module, Events, Context, Scope>,
    options?: ModuleOptions<Commands, Module, Events, Outer, Listed, Scope>,
  ): Remove;

  /** Registers a handler for the commands of a module, or of `"*"`, that have no other handler. */
  fallback<Module extends Key>(
    module: OneOf<Module, ModulesWithin<Commands, Scope> | Extract<Scope, "*">>,
    handler: FallbackOf<Commands, NamesUnder<Commands, Module>, Events, Context>,
  ): Remove;
}
