import type { AdmitsAny, IfForwarded, NameOnly } from "./arguments.js";
import type { PayloadOf, PayloadSlots, ValueOf } from "./commands.js";
import type { Deferred, IfGeneric, IfNamed, OnceKnown } from "./deferral.js";
import type { AreOptional, FitAll } from "./fit-all.js";
import type { Guide, TellingValues } from "./contextual-payload.js";
import type { CommandName, IsIn, OneOf } from "./names.js";
import type { AfterError, None, Signal } from "./support.js";

/** The last argument of `send` and its relatives. */
export interface SendOptions<Context = None> {
  /** Aborting it rejects the call with `signal.reason`. Handlers see it as `call.signal`. */
  readonly signal?: Signal | undefined;
  /** Merged over the bus's context, for this call and the calls that it makes. */
  readonly context?: ContextPatch<Context> | undefined;
}

/** `Partial<None>` would accept any object, and so let a narrow `Sender` corrupt the real context. */
export type ContextPatch<Context> = [keyof Context] extends [never] ? never : Partial<Context>;

type IsOptional<Commands, Name> = AreOptional<PayloadSlots<Commands, Name>>;

/** Plain `string` is refused as a name. Its payload is not `any`, which would drown the guide. */
type Accepted<Commands, Name, All = Name> = Name extends unknown
  ? string extends Name
    ? AdmitsAny
    : IsIn<All, CommandName<Commands>> extends false
      ? never
      : IsIn<All, Name> extends true
        ? PayloadOf<Commands, Name>
        : FitAll<PayloadSlots<Commands, All>> | AdmitsAny
  : never;

interface WholePayload<in out Commands, in out Name> {
  readonly named: Accepted<Commands, Name>;
  readonly all: TellingValues<PayloadSlots<Commands, CommandName<Commands>>>;
}

/**
 * What `send` takes as a payload. Unlike `Payload`, it must fit every member of a union of names.
 *
 * @example
 * ```ts
 * import type { CommandName, PayloadFor } from "busmap";
 * const ask = <Name extends CommandName<Commands>>(name: Name, payload: PayloadFor<Commands, Name>) =>
 *   bus.send(name, payload);
 * ```
 */
export type PayloadFor<Commands, Name> = {
  expanded:
    | OnceKnown<Name, Accepted<Commands, Name>>
    | NoInfer<Guide<Name, WholePayload<Commands, Name>>>;
}["expanded"];

/** What a generic helper may pass on. Read by `Name`, so that it must suit each member of a union. */
type Passed<Commands, Name extends string> = {
  [One in Name]: IfNamed<One, PayloadOf<Commands, One> | OnceKnown<One, Accepted<Commands, One>>>;
}[Name];

/** The payload parameter. `Deferred` keeps inference from searching `Accepted` at every call. */
export type PayloadArgument<Commands, Name extends string> = {
  expanded:
    | Deferred<Name, Accepted<Commands, Name>>
    | NoInfer<Guide<Name, WholePayload<Commands, Name>>>
    | { type: Passed<Commands, Name> }[IfGeneric<Name>];
}["expanded"];

/**
 * The arguments that follow a command's name, for a function that forwards them.
 *
 * @example
 * ```ts
 * import type { CommandName, SendArgs } from "busmap";
 * const run = <Name extends CommandName<Commands>>(name: Name, ...args: SendArgs<Commands, Name>) =>
 *   bus.send(name, ...args);
 * ```
 */
export type SendArgs<Commands, Name extends CommandName<Commands>, Context = None> = ArgsOf<
  Commands,
  Name,
  Context
>;

type ArgsOf<Commands, Name, Context> = ArgsWith<Commands, Name, SendOptions<Context>>;

type ArgsWith<Commands, Name, Options> =
  IsOptional<Commands, Name> extends true
    ? [payload?: Accepted<Commands, Name>, options?: Options]
    : [payload: Accepted<Commands, Name>, options?: Options];

type IfSpread<Commands, Name, Context, Args, Forwarded, Written> = IfForwarded<
  Args,
  ArgsOf<Commands, Name, Context>,
  [...ArgsWith<Commands, Name, never>],
  Forwarded,
  Written
>;

export type NameBefore<Commands, Name extends string, Context, Args> = IfSpread<
  Commands,
  Name,
  Context,
  Args,
  OneOf<Name, CommandName<Commands>>,
  NameAlone<Commands, Name>
>;

export type RestAfter<Commands, Name, Context, Args extends unknown[]> = IfSpread<
  Commands,
  Name,
  Context,
  Args,
  Args,
  []
>;

/** One command as a function; what `invoker` and `find` give. */
export type Invoker<Commands, Name extends CommandName<Commands>, Context = None> = InvokerOf<
  Commands,
  Name,
  Context
>;

export type InvokerOf<Commands, Name, Context> = [Name] extends [CommandName<Commands>]
  ? (...args: ArgsOf<Commands, Name, Context>) => Promise<ValueOf<Commands, Name>>
  : AfterError;

/** The name in a call that passes nothing else. */
export type NameAlone<Commands, Name extends string> = NameOnly<
  Name,
  CommandName<Commands>,
  IsOptional<Commands, Name>
>;
