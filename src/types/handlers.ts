import type { CallOf, CommandCall } from "./call.js";
import type { PayloadOf, ResultOf, ResultSlots } from "./commands.js";
import type { Deferred, IfGeneric } from "./deferral.js";
import type { AcceptedByAll, FitAll } from "./fit-all.js";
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
    // This member lets a generic helper return its `Result<Commands, Name>`.
    | { type: { [One in Name & string]: ResultOf<Commands, One> }[Name & string] }[IfGeneric<Name>];
}["expanded"];

/** A conditional defers this type, not `Deferred`, because the compiler caches it and reads it often. */
export type HandlerOf<Commands, Name, Events, Context> = Name & {} extends unknown
  ? (
      payload: PayloadOf<Commands, Name>,
      call: CallOf<Commands, Name, Events, Context>,
    ) => Awaitable<ResultFor<Commands, Name>>
  : never;

/** A handler whose payload a type guard has narrowed to `Value`. */
export type GuardedHandler<Commands, Name, Events, Context, Value> = Deferred<
  Name,
  (
    payload: Value,
    call: CallOf<Commands, Name, Events, Context>,
  ) => Awaitable<ResultFor<Commands, Name>>
>;

/** The function that handles a command. */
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

/** Accepts any handlers for a misspelt module, so that the name is the only error. */
type IfUnknownModule<Commands, Module> =
  Module extends ModuleName<Commands>
    ? never
    : Extract<Key, Module> extends never
      ? Record<string, (payload: AfterError, call: AfterError) => unknown>
      : CompileError<"unknown module">;

/** No value has this type. The compiler shows its message when a class is passed. */
type NotAClass = abstract new (...args: never) => CompileError<"pass an instance, not its class">;

export type ModuleArgument<Commands, Module extends Key, Events, Context, Scope> =
  | OrLoader<Implementation<Commands, Module, Events, Context, Scope>>
  | IfUnknownModule<Commands, Module>
  | NotAClass;

/**
 * A handler for each command of a module. A class can implement this type.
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
 * The `handlers` option of `createBus`: the handlers of every module, or a loader of them.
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

/** Options that decide which of a command's handlers runs. */
export interface HandlerOptions {
  /** Orders conditional and shared handlers. A higher one is tried first. The default is 0. */
  readonly priority?: number | undefined;
  /** Lets the command have several handlers, for `collect`. It acts as a `when` that is always true. */
  readonly shared?: boolean | undefined;
  /** Replaces the plain handler until it is removed. The latest override wins. */
  readonly override?: boolean | undefined;
  /** Runs the handler only while there is no plain handler. */
  readonly default?: boolean | undefined;
  /** The description that `list` returns. */
  readonly description?: string | undefined;
}

/** The payload that a type guard narrowed, or the whole payload until the guard is inferred. */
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
export type SharedKey<Commands, Module extends Key> = AcceptedByAll<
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
  /** The methods that are commands. Only these are registered, and run-time keys can reach them. */
  readonly commands?: CompleteList<MembersMatching<Commands, Module, Scope>, Listed> | undefined;
};
