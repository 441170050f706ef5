// The arguments of `send`. `emit` shares the general parts: a name, then a payload that depends on it.
import type { PayloadOf, PayloadSlots, ValueOf } from "./commands.js";
import type { ContextualPayload, InformativeValues } from "./contextual-payload.js";
import type { Deferred, IfGeneric, IfNamed, OnceKnown } from "./deferral.js";
import type { AreOptional, FitAll } from "./fit-all.js";
import type { CommandName, Expected, IsIn, OneOf } from "./names.js";
import type { AfterError, CompileError, None, Signal } from "./support.js";

/** The last argument of `send`, `trySend`, `collect` and an invoker. */
export interface SendOptions<Context = None> {
  /** Aborting it rejects the call with `signal.reason`. Handlers see it as `call.signal`. */
  readonly signal?: Signal | undefined;
  /** Its keys replace those of the bus's context, for this call and the calls that it makes. */
  readonly context?: ContextPatch<Context> | undefined;
}

/** `Partial<None>` would accept any object, and so let a narrow `Sender` corrupt the real context. */
export type ContextPatch<Context> = [keyof Context] extends [never] ? never : Partial<Context>;

/** Accepts only `any`. It reduces to `never`, but only after the compiler has accepted an `any`. */
export type AcceptsOnlyAny = { readonly fits: true } & { readonly fits: false };

/** The name in a call that passes nothing else. */
export type NameOnly<Name extends string, Known, IsOptional> =
  IsIn<Name, Known> extends true
    ? IsOptional extends true
      ? Name
      : CompileError<`${Name} needs a payload`>
    : Expected<Name, Known>;

/**
 * `Forwarded` when `Args` is a spread `Wanted`, and otherwise `Written`.
 *
 * A rest tuple adds a tenth to the check time of each call, so a call with a payload has an
 * overload without one. The other overload accepts a name alone, or forwarded arguments. It must
 * not accept as many arguments as the first, or a mistake would be reported against both.
 */
export type IfForwarded<Args, Wanted, Least, Forwarded, Written> = [Args, Least] extends [
  Wanted,
  Args,
]
  ? Forwarded
  : Written;

type IsPayloadOptional<Commands, Name> = AreOptional<PayloadSlots<Commands, Name>>;

/** The payload for a plain `string` name is not `any`, which would absorb the contextual type. */
type AcceptedPayload<Commands, Name, All = Name> = Name extends unknown
  ? string extends Name
    ? AcceptsOnlyAny
    : IsIn<All, CommandName<Commands>> extends false
      ? never
      : IsIn<All, Name> extends true
        ? PayloadOf<Commands, Name>
        : FitAll<PayloadSlots<Commands, All>> | AcceptsOnlyAny
  : never;

interface PayloadRoot<in out Commands, in out Name> {
  readonly named: AcceptedPayload<Commands, Name>;
  readonly all: InformativeValues<PayloadSlots<Commands, CommandName<Commands>>>;
}

/**
 * The payload that `send` accepts. Unlike `Payload`, it must fit every member of a union of names.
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
    | OnceKnown<Name, AcceptedPayload<Commands, Name>>
    | NoInfer<ContextualPayload<Name, PayloadRoot<Commands, Name>>>;
}["expanded"];

/** The payload that a generic helper may pass on. It must fit each name of a union. */
type ForwardedPayload<Commands, Name extends string> = {
  [One in Name]: IfNamed<
    One,
    PayloadOf<Commands, One> | OnceKnown<One, AcceptedPayload<Commands, One>>
  >;
}[Name];

/** The payload parameter. `Deferred` keeps inference from searching `AcceptedPayload` at every call. */
export type PayloadArgument<Commands, Name extends string> = {
  expanded:
    | Deferred<Name, AcceptedPayload<Commands, Name>>
    | NoInfer<ContextualPayload<Name, PayloadRoot<Commands, Name>>>
    | { type: ForwardedPayload<Commands, Name> }[IfGeneric<Name>];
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
export type SendArgs<Commands, Name extends CommandName<Commands>, Context = None> = SendArgsOf<
  Commands,
  Name,
  Context
>;

type SendArgsOf<Commands, Name, Context> = ArgsWith<Commands, Name, SendOptions<Context>>;

type ArgsWith<Commands, Name, Options> =
  IsPayloadOptional<Commands, Name> extends true
    ? [payload?: AcceptedPayload<Commands, Name>, options?: Options]
    : [payload: AcceptedPayload<Commands, Name>, options?: Options];

type IfSendArgs<Commands, Name, Context, Args, Forwarded, Written> = IfForwarded<
  Args,
  SendArgsOf<Commands, Name, Context>,
  [...ArgsWith<Commands, Name, never>],
  Forwarded,
  Written
>;

export type NameArgument<Commands, Name extends string, Context, Args> = IfSendArgs<
  Commands,
  Name,
  Context,
  Args,
  OneOf<Name, CommandName<Commands>>,
  NameAlone<Commands, Name>
>;

export type RestArguments<Commands, Name, Context, Args extends unknown[]> = IfSendArgs<
  Commands,
  Name,
  Context,
  Args,
  Args,
  []
>;

/** One command as a function. `invoker` and `find` return it. */
export type Invoker<Commands, Name extends CommandName<Commands>, Context = None> = InvokerOf<
  Commands,
  Name,
  Context
>;

export type InvokerOf<Commands, Name, Context> = [Name] extends [CommandName<Commands>]
  ? (...args: SendArgsOf<Commands, Name, Context>) => Promise<ValueOf<Commands, Name>>
  : AfterError;

/** The name in a call that passes nothing else. */
export type NameAlone<Commands, Name extends string> = NameOnly<
  Name,
  CommandName<Commands>,
  IsPayloadOptional<Commands, Name>
>;
