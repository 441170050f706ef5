import type { PayloadForAll, ResultOf } from "./commands.js";
import type { CommandName, IsIn, OneOf } from "./names.js";
import type { AfterError, CompileError, None, Signal } from "./support.js";

/** The last argument of `send` and its relatives. */
export interface SendOptions<Context = None> {
  /** Aborting it rejects the call with `signal.reason`. Handlers see it as `call.signal`. */
  readonly signal?: Signal | undefined;
  /** Merged over the bus's context, for this call and the calls that it makes. */
  readonly context?: ContextPatch<Context> | undefined;
}

/** `Partial<None>` would accept any object, and so let a narrow `Sender` corrupt the real context. */
export type ContextPatch<Context> = [keyof Context] extends [never] ? never : Partial<Context>;

type ArgsFor<Value, Options> = undefined extends Value
  ? [payload?: Value, options?: Options]
  : [payload: Value, options?: Options];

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
  IsIn<Name, CommandName<Commands>> extends true
    ? ArgsFor<PayloadForAll<Commands, Name>, Options>
    : [payload: never, options?: Options];

/** The payload parameter. */
export type PayloadFor<Commands, Name> =
  IsIn<Name, CommandName<Commands>> extends true ? PayloadForAll<Commands, Name> : never;

/**
 * `Forwarded` when `Args` is a spread `SendArgs`, and otherwise `Written`.
 *
 * A rest tuple adds a tenth to the check time of each call, so a call with a payload has an
 * overload without one. The other overload takes a name alone, or forwarded arguments. It must not
 * take as many arguments as the first, or a mistake would be reported against both.
 */
type IfForwarded<Commands, Name, Context, Args, Forwarded, Written> = [
  Args,
  [...ArgsWith<Commands, Name, never>],
] extends [ArgsOf<Commands, Name, Context>, Args]
  ? Forwarded
  : Written;

export type NameBefore<Commands, Name extends string, Context, Args> = IfForwarded<
  Commands,
  Name,
  Context,
  Args,
  OneOf<Name, CommandName<Commands>>,
  NameAlone<Commands, Name>
>;

export type RestAfter<Commands, Name, Context, Args extends unknown[]> = IfForwarded<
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
  ? (...args: ArgsOf<Commands, Name, Context>) => Promise<ResultOf<Commands, Name>>
  : AfterError;

/** The name in a call that passes nothing else. */
export type NameAlone<Commands, Name extends string> = [Name] extends [CommandName<Commands>]
  ? undefined extends PayloadForAll<Commands, Name>
    ? Name
    : CompileError<`${Name} needs a payload`>
  : CommandName<Commands>;
