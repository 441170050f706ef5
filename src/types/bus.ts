import type { ValueOf } from "./commands.js";
import type { Emitter } from "./emitter.js";
import type { Handlers, SharedKey } from "./handlers.js";
import type { AroundMany, MiddlewareOf } from "./middleware.js";
import type {
  CommandName,
  IsIn,
  Key,
  ModuleName,
  NamesIn,
  OneOf,
  OneOrMore,
  Pattern,
} from "./names.js";
import type { Registrar } from "./registrar.js";
import type {
  InvokerOf,
  NameArgument,
  PayloadArgument,
  RestArguments,
  SendOptions,
} from "./send-args.js";
import type { Sender } from "./sender.js";
import type { Subscriber } from "./subscriber.js";
import type { AfterError, CompileError, None, Remove } from "./support.js";

/** One row of `bus.list()`. */
export interface CommandInfo {
  readonly name: string;
  readonly module: string;
  readonly command: string;
  readonly description?: string;
}

/** The event whose listener threw. `context` is the emitting call's, or else the bus's. */
interface FailedEvent<Context> {
  readonly name: string;
  readonly payload: unknown;
  readonly context: Context;
}

/** The argument of `createBus`. */
export interface BusOptions<Commands, Events = None, Context = None> {
  /** What handlers see as `call.context`. Required when `Context` has required keys. */
  readonly context?: Context;
  /** Every module at once. A missing module or command is a compile error. */
  readonly handlers?: Handlers<Commands, Events, Context>;
  /** Receives what listeners and filters throw during `emit`; `console.error` by default. */
  readonly onError?: ((error: unknown, event: FailedEvent<Context>) => void) | undefined;
}

export type CreateArgs<Commands, Events, Context> = None extends Context
  ? [options?: BusOptions<Commands, Events, Context>]
  : [options: BusOptions<Commands, Events, Context> & { readonly context: Context }];

/** The `this` type of `createBus()`, which reports a missing context. */
export type WithoutOptions<Context> = None extends Context
  ? unknown
  : CompileError<"the context has required keys, so pass createBus({ context })">;

/** A command and event bus. Its methods do not use `this`, so you can pass them as functions. */
export interface Bus<in out Commands, in out Events = None, in out Context = None>
  extends Sender<Commands, Context>,
    Emitter<Events>,
    Subscriber<Events>,
    Registrar<Commands, Events, Context> {
  /** Wraps the commands that match a pattern or a list. The first middleware is the outermost. */
  use<Scope extends string>(
    pattern: OneOrMore<Scope, Pattern<Commands>>,
    middleware: MiddlewareOf<Commands, Scope, Events, Context>,
  ): Remove;
  /** Wraps every command. The first middleware added is the outermost. */
  use(middleware: AroundMany<Commands, CommandName<Commands>, Events, Context>): Remove;

  /** Returns one command as a function. Each call of it uses the current handler and middleware. */
  invoker<Module extends Key, Command extends Key>(
    module: OneOf<Module, ModuleName<Commands>>,
    command: OneOf<Command, SharedKey<Commands, Module>>,
  ): InvokerOf<Commands, `${Module}.${Command}`, Context>;

  /**
   * Returns a command as a function, by a key that is known only at run time. Returns `undefined`
   * if the command has no handler.
   */
  find<Module extends Key>(
    module: OneOf<Module, ModuleName<Commands>>,
    key: string | number,
  ): IsIn<Module, ModuleName<Commands>> extends true
    ? InvokerOf<Commands, NamesIn<Commands, Module>, Context> | undefined
    : AfterError;

  /**
   * Runs the shared handlers, and those whose condition is true, at the same time. Their results
   * are in order of priority.
   */
  collect<Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadArgument<Commands, Name>,
    options?: SendOptions<Context>,
  ): Promise<ValueOf<Commands, Name>[]>;
  /** Collects the results of a command that has no payload. It also accepts forwarded `SendArgs`. */
  collect<Name extends string, Args extends unknown[] = []>(
    name: NameArgument<Commands, Name, Context, Args>,
    ...args: RestArguments<Commands, Name, Context, Args>
  ): Promise<ValueOf<Commands, Name>[]>;

  /** Whether a handler is registered for a name. A fallback does not count. */
  has(name: string): boolean;

  /** Lists the commands that have a handler, in order of registration. */
  list(pattern?: Pattern<Commands>): CommandInfo[];
}
