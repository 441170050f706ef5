import type { CallOf, CommandCall } from "./call.js";
import type { PayloadOf, ResultOf, ResultSlots } from "./commands.js";
import type { Deferred, IfGeneric } from "./deferral.js";
import type { FitAll, TakenByAll } from "./fit-all.js";
import type {
  AnyKey,
  CommandName,
  IsOne,
  Key,
  MembersMatching,
  ModuleKey,
  ModuleName,
  NamesIn,
  NestedMembers,
  Spellings,
} from "./names.js";
import type { AfterError, Awaitable, CompileError, None, OnlyAny } from "./support.js";

type OrOnlyAny<Result> = [Result] extends [never] ? OnlyAny : Result;

/** A result that fits each of the names. */
type ResultFor<Commands, Name> = {
  expanded:
    | (IsOne<Name> extends true
        ? ResultOf<Commands, Name>
        : OrOnlyAny<FitAll<ResultSlots<Commands, Name>>>)
    // Lets a generic helper return its `Result<Commands, Name>`.
    | { type: { [One in Name & string]: ResultOf<Commands, One> }[Name & string] }[IfGeneric<Name>];
}["expanded"];

/** Like `Deferred`, but a conditional is cached, and the compiler asks many times for each handler. */
export type HandlerOf<Commands, Name, Events, Context> = Name & {} extends unknown
  ? (
      payload: PayloadOf<Commands, Name>,
      call: CallOf<Commands, Name, Events, Context>,
    ) => Awaitable<ResultFor<Commands, Name>>
  : never;

/** A handler behind a type guard, which gives it `Value`. */
export type GuardedHandler<Commands, Name, Events, Context, Value> = Deferred<
  Name,
  (
    payload: Value,
    call: CallOf<Commands, Name, Events, Context>,
  ) => Awaitable<ResultFor<Commands, Name>>
>;

/** The function that serves a command. */
export type Handler<
  Commands,
  Name extends CommandName<Commands>,
  Events = None,
  Context = None,
> = HandlerOf<Commands, Name, Events, Context>;

export type FallbackOf<Commands, Name, Events, Context> = Deferred<
  Name,
  (
    payload: PayloadOf<Commands, Name>,
    call: CallOf<Commands, Name, Events, Context>,
  ) => Awaitable<OrOnlyAny<FitAll<ResultSlots<Commands, Name>>>>
>;

/** The handlers of a module's commands in `Scope`. For a union of modules, each must serve them all. */
export type Implementation<Commands, Module extends Key, Events, Context, Scope = "*"> = Methods<
  Commands,
  Module,
  Events,
  Context,
  NestedMembers<Commands, Module>,
  MembersMatching<Commands, Module, Scope>
>;

/** Because `Keys` extends `keyof Members`, an editor links each method to the map's entry. */
type Methods<Commands, Module extends Key, Events, Context, Members, Keys extends keyof Members> = {
  // Both function types are written in place, so that inference does not evaluate their parts.
  -readonly [Command in Keys]: IsOne<Module> extends true
    ? (
        payload: PayloadOf<Commands, `${Module}.${Command & string}`>,
        call: CommandCall<Commands, `${Module}.${Command & string}`, Events, Context>,
      ) => Awaitable<ResultOf<Commands, `${Module}.${Command & string}`>>
    : (
        payload: PayloadOf<Commands, DeclaredName<Commands, Module, Command>>,
        call: CallOf<Commands, DeclaredName<Commands, Module, Command>, Events, Context>,
      ) => Awaitable<ResultFor<Commands, DeclaredName<Commands, Module, Command>>>;
};

/** In a union of modules, some may lack the command. */
type DeclaredName<Commands, Module extends Key, Command> = Extract<
  `${Module}.${Command & string}`,
  CommandName<Commands>
>;

/** After a misspelt module any handlers will do, so that the name is the only error. */
type AfterTypo<Commands, Module> =
  Module extends ModuleName<Commands>
    ? never
    : Extract<Key, Module> extends never
      ? Record<string, (payload: AfterError, call: AfterError) => unknown>
      : CompileError<"unknown module">;

/** Nothing fits it, but the compiler picks it to explain why a class does not. */
type NotAClass = abstract new (...args: never) => CompileError<"pass an instance, not its class">;

export type ModuleArgument<Commands, Module extends Key, Events, Context, Scope> =
  | OrLoader<Implementation<Commands, Module, Events, Context, Scope>>
  | AfterTypo<Commands, Module>
  | NotAClass;

/**
 * A handler for each command of a module; what a class `implements`.
 *
 * @example
 * ```ts
 * import type { ModuleOf } from "busmap";
 * class Teachers implements ModuleOf<Commands, "teacher"> {
 *   add({ name }: { name: string }) {
 *     return { id: 1, name };
 *   }
 * }
 * ```
 */
export type ModuleOf<
  Commands,
  Module extends ModuleName<Commands>,
  Events = None,
  Context = None,
> = Implementation<Commands, Module, Events, Context>;

type OrLoader<Value> = Value | (() => Awaitable<Value>);

/**
 * An implementation, or a loader of one, for every module; the `handlers` option of `createBus`.
 *
 * @example
 * ```ts
 * const handlers: import("busmap").Handlers<Pick<Commands, "teacher.add">> = {
 *   teacher: { add: ({ name }) => ({ id: 1, name }) },
 * };
 * ```
 */
export type Handlers<Commands, Events = None, Context = None> = HandlersByModule<
  Commands,
  Events,
  Context,
  Commands & AnyKey,
  ModuleKey<Commands>
>;

type HandlersByModule<Commands, Events, Context, Modules, Keys extends keyof Modules> = {
  -readonly [Module in Keys]: OrLoader<Implementation<Commands, Module & string, Events, Context>>;
};

/** Where a handler stands among the others for its command. */
export interface HandlerOptions {
  /** Orders conditional and shared handlers: higher is tried first; 0 by default. */
  readonly priority?: number | undefined;
  /** Conditional and always accepting: one of many, for `collect`. */
  readonly shared?: boolean | undefined;
  /** Stands in for the plain handler. Overrides stack. */
  readonly override?: boolean | undefined;
  /** Serves only while there is no plain handler. */
  readonly default?: boolean | undefined;
  /** Text for `list`. */
  readonly description?: string | undefined;
}

/** The payload after a guard; all of it until one is inferred. */
export type Guarded<Narrowed, Whole> = [Narrowed] extends [never] ? Whole : Narrowed;

type Condition<Commands, Name, Events, Context> = (
  payload: PayloadOf<Commands, Name>,
  call: CallOf<Commands, Name, Events, Context>,
) => boolean;

export type HandleOptions<Commands, Name, Events, Context> = HandlerOptions & {
  /** Makes the handler conditional. A type guard narrows its payload. */
  readonly when?: Condition<Commands, Name, Events, Context> | undefined;
};

export type GuardOptions<
  Commands,
  Name,
  Events,
  Context,
  Narrowed extends PayloadOf<Commands, Name>,
> = HandlerOptions & {
  /** Makes the handler conditional, and narrows its payload. */
  readonly when: (
    payload: PayloadOf<Commands, Name>,
    call: CallOf<Commands, Name, Events, Context>,
  ) => payload is Narrowed;
};

/** `Spellings`, without the cost of examining each key that is not numeric. */
type WithNumbers<Keys> = Keys | Spellings<Keys & `${number}`>;

export type CommandKey<Commands, Module extends Key, Scope = "*"> = WithNumbers<
  MembersMatching<Commands, Module, Scope>
> &
  Key;

/** The commands that each of the modules has. */
export type SharedKey<Commands, Module extends Key> = TakenByAll<
  Module extends unknown ? (value: CommandKey<Commands, Module>) => void : never
>;

type CompleteList<Members extends string, Listed extends Key> = readonly Listed[] &
  ([Exclude<Members, `${Listed}`>] extends [never]
    ? unknown
    : CompileError<`commands lacks ${Exclude<Members, `${Listed}`>}`>);

type NamesInScope<Commands, Module extends Key, Scope> = "*" extends Scope
  ? NamesIn<Commands, Module>
  : NamesIn<Commands, Module> & `${Module}.${MembersMatching<Commands, Module, Scope>}`;

export type ModuleOptions<
  Commands,
  Module extends Key,
  Events,
  Context,
  Listed extends Key,
  Scope = "*",
> = HandlerOptions & {
  /** Makes each of the module's handlers conditional. */
  readonly when?:
    | Condition<Commands, NamesInScope<Commands, Module, Scope>, Events, Context>
    | undefined;
  /** The methods that are commands. Only these are registered, and run-time strings reach them. */
  readonly commands?: CompleteList<MembersMatching<Commands, Module, Scope>, Listed> | undefined;
};
