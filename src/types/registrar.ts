import type { PayloadOf } from "./commands.js";
import type {
  CommandKey,
  FallbackOf,
  HandleOptions,
  HandlerOf,
  ModuleArgument,
  ModuleOptions,
  Settled,
} from "./handlers.js";
import type { Key, ModulesWithin, NamesMatching, NamesUnder, OneOf, OneOrMore } from "./names.js";
import type { Remove } from "./support.js";

/** The methods that register handlers, for the commands that match the patterns in `Scope`. */
export interface Registrar<in out Commands, in out Events, in out Context, Scope = "*"> {
  /** Registers the handler of one name or several. */
  handle<Name extends string>(
    name: OneOrMore<Name, NamesMatching<Commands, Scope>>,
    handler: HandlerOf<Commands, Name, Events, Context>,
  ): Remove;
  /** Registers a conditional, shared, overriding, default or described handler. */
  handle<
    Name extends string,
    Narrowed extends PayloadOf<Commands, Name> = PayloadOf<Commands, Name>,
  >(
    name: OneOrMore<Name, NamesMatching<Commands, Scope>>,
    handler: HandlerOf<Commands, Name, Events, Context, Settled<Narrowed>>,
    options: HandleOptions<Commands, Name, Events, Context, Narrowed> | undefined,
  ): Remove;

  /** Registers a whole module: a plain object, a class instance, or a loader of either. */
  module<Module extends Key, Listed extends CommandKey<Commands, Module> = never>(
    module: OneOf<Module, ModulesWithin<Commands, Scope>>,
    implementation: ModuleArgument<Commands, Module, Events, Context>,
    options?: ModuleOptions<Commands, Module, Events, Context, Listed>,
  ): Remove;

  /** Registers what takes a module's commands, or with `"*"` all, that have no handler. */
  fallback<Module extends Key>(
    module: OneOf<Module, ModulesWithin<Commands, Scope> | Extract<Scope, "*">>,
    handler: FallbackOf<Commands, NamesUnder<Commands, Module>, Events, Context>,
  ): Remove;
}
