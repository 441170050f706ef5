import type { PayloadOf } from "../types/commands.js";
import type {
  CommandKey,
  GuardedHandler,
  GuardOptions,
  HandleOptions,
  HandlerOf,
  Implementation,
  ModuleOptions,
} from "../types/handlers.js";
import type { CommandName, Key, ModuleName, OneOf, OneOrMore } from "../types/names.js";
import type { None } from "../types/support.js";

type MethodDecorator<Method> = {
  (
    method: Method,
    context: { readonly kind: "method"; readonly static: false; readonly private: false },
  ): void;
  /** Under `experimentalDecorators`. */
  (prototype: object, key: string | symbol, descriptor: { readonly value?: Method }): void;
};

/** The type of `@Module`. */
export type ModuleMarker<in out Commands, in out Events = None, in out Context = None> = <
  Module extends Key,
  Listed extends CommandKey<Commands, Module> = never,
>(
  module: OneOf<Module, ModuleName<Commands>>,
  options?: ModuleOptions<Commands, Module, Events, Context, Listed>,
) => (
  subject: abstract new (...args: never) => Implementation<Commands, Module, Events, Context>,
  context?: unknown,
) => void;

/** The type of `@Command`. */
export interface CommandMarker<in out Commands, in out Events = None, in out Context = None> {
  <Name extends string, Narrowed extends PayloadOf<Commands, Name>>(
    name: OneOrMore<Name, CommandName<Commands>>,
    options: GuardOptions<Commands, Name, Events, Context, Narrowed>,
  ): MethodDecorator<GuardedHandler<Commands, Name, Events, Context, Narrowed>>;
  <Name extends string>(
    name: OneOrMore<Name, CommandName<Commands>>,
    options?: HandleOptions<Commands, Name, Events, Context>,
  ): MethodDecorator<HandlerOf<Commands, Name, Events, Context>>;
}

/** What `createDecorators` returns. */
export interface Decorators<Commands, Events = None, Context = None> {
  /** Marks a class as a whole module. A missing command is a compile error. */
  readonly Module: ModuleMarker<Commands, Events, Context>;
  /** Marks a method as the handler of one name or several, with the options of `handle`. */
  readonly Command: CommandMarker<Commands, Events, Context>;
}
