import type { BusError } from "../errors/bus-error.js";
import type { ErrorsOf, PayloadOf } from "./commands.js";
import type { Emit, Publish } from "./emitter.js";
import type { AcceptedByAll } from "./fit-all.js";
import type { CommandName, MemberPart, ModulePart } from "./names.js";
import type { Send, TrySend } from "./sender.js";
import type { CompileError, None, Signal } from "./support.js";

type DataForAll<Declared, Code extends keyof Declared> = AcceptedByAll<
  Declared extends unknown ? (value: Declared[Code]) => void : never
>;

/** The arguments of `fail`. For a union of error maps, only the shared codes are accepted. */
type FailArgs<Declared, Code extends keyof Declared = keyof Declared> = Code extends unknown
  ? undefined extends DataForAll<Declared, Code>
    ? [code: Code, data?: DataForAll<Declared, Code>]
    : [code: Code, data: DataForAll<Declared, Code>]
  : never;

type Fail<Args extends unknown[]> = [Args] extends [never]
  ? NothingToFailWith
  : (...args: Args) => BusError;

/** The message is the `this` type, so that a `fail` that accepts codes is still assignable to this. */
type NothingToFailWith = (
  this: CompileError<"declare the error in the map, for every command that this call may be">,
  ...args: never
) => BusError;

/**
 * Any call whose command declares at least `Errors`. A helper that throws them accepts this type.
 *
 * @example
 * ```ts
 * import type { CanFail } from "busmap";
 * function refuseAda(call: CanFail<{ TAKEN: { id: number } }>, name: string) {
 *   if (name === "Ada") throw call.fail("TAKEN", { id: 1 });
 * }
 * ```
 */
export interface CanFail<Errors extends object> {
  /** Creates one of the errors, to throw. */
  readonly fail: (...args: FailArgs<Errors>) => BusError;
}

/** What handlers and middleware know about any call, whatever the map. */
export interface CallInfo<Context = unknown> {
  /** The whole name, `"module.command"`. */
  readonly name: string;
  readonly module: string;
  readonly command: string;
  readonly payload: unknown;
  /** The bus's context, with what the caller, middleware and scopes have added. */
  readonly context: Context;
  /** Aborts when the call is cancelled. It is `undefined` if nothing can cancel the call. */
  readonly signal: Signal | undefined;
}

/**
 * One member of a `Call` union: a call of one command. Write `Call` instead.
 *
 * @example
 * ```ts
 * bus.handle("student.add", ({ name }, call) => {
 *   if (name === "Ada") throw call.fail("TAKEN", { id: 1 });
 *   return { id: 2, name };
 * });
 * ```
 */
export interface CommandCall<Commands, Name, Events, Context, Scope = Name> {
  // The compiler reports the first member that does not fit, and this one names a missing key.
  /** The bus's context, with what the caller, middleware and scopes have added. */
  readonly context: Context;
  // This repeats `Sender` and `Emitter`, because the compiler resolves base types for every command.
  /** Runs another command with this call's context and signal. */
  readonly send: Send<Commands, Context>;
  /** Runs another command with this call's context and signal, and returns its outcome. */
  readonly trySend: TrySend<Commands, Context>;
  /** Calls every listener, synchronously. `deferEvents` holds it until the call has succeeded. */
  readonly emit: Emit<Events>;
  /** Starts every listener and waits for all. Rejects with an `AggregateError` of the failures. */
  readonly publish: Publish<Events>;
  readonly name: Name;
  readonly module: ModulePart<Name>;
  readonly command: MemberPart<Name>;
  readonly payload: PayloadOf<Commands, Name>;
  /** Aborts when the call is cancelled. It is `undefined` if nothing can cancel the call. */
  readonly signal: Signal | undefined;
  /** Creates one of the command's declared errors. It does not throw, so write `throw call.fail(...)`. */
  readonly fail: Fail<FailArgs<ErrorsOf<Commands, Name>>> &
    Fail<FailArgs<ErrorsOf<Commands, Scope>>>;
}

export type CallOf<Commands, Name, Events, Context, Scope = Name> = Name extends unknown
  ? CommandCall<Commands, Name, Events, Context, Scope>
  : never;

/**
 * A call in progress. For several names it is a union, and testing `name` narrows `payload`.
 *
 * @example
 * ```ts
 * const whoIsAdded = (call: import("busmap").Call<Commands>) =>
 *   call.name === "student.add" ? call.payload.name : undefined;
 * ```
 */
export type Call<
  Commands,
  Name extends CommandName<Commands> = CommandName<Commands>,
  Events = None,
  Context = None,
> = CallOf<Commands, Name, Events, Context>;
