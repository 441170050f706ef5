import type { CallInfo, CallOf } from "./call.js";
import type { PayloadOf, PayloadSlots, ResultOf, ResultSlots, ValueOf } from "./commands.js";
import type { IfEitherGeneric, OnceKnown } from "./deferral.js";
import type { EventsMatching } from "./events.js";
import type { FitAll } from "./fit-all.js";
import type { EventName, NamesMatching, Pattern } from "./names.js";
import type { ContextPatch, SendOptions } from "./send-args.js";
import type { AfterError, None } from "./support.js";

/**
 * Replaces `call.emit`. `Events` appears only in constraints, which the compiler does not
 * compare, so middleware written for a part of the events still fits the whole bus.
 */
export type Redirect<Events> = <
  Name extends [keyof Events] extends [never] ? string : EventName<Events>,
  Value extends [keyof Events] extends [never] ? unknown : EventsMatching<Events, Name>,
>(
  name: Name,
  payload: Value,
) => void;

/**
 * Runs the rest of the chain, with any changes. Each call of `next` runs the rest again.
 *
 * @example
 * ```ts
 * bus.use("student.add", (call, next) => next({ payload: { name: call.payload.name.trim() } }));
 * ```
 */
export type Next<Value, Given, Context = None, Events = None> = (
  changes?: SendOptions<Context> & {
    readonly payload?: Value;
    /** Receives what the inner chain, its nested calls and their reactions pass to `emit`. */
    readonly emit?: Redirect<Events> | undefined;
  },
) => Promise<Given>;

type AroundOne<Commands, Name, Events, Context> = (
  call: CallOf<Commands, Name, Events, Context>,
  next: Next<PayloadOf<Commands, Name>, ValueOf<Commands, Name>, Context, Events>,
) => Promise<ResultOf<Commands, Name> | ValueOf<Commands, Name>>;

/** `Given` is the result of whichever command is running, so another command's result is refused. */
export type AroundMany<Commands, Name, Events, Context> = <Given extends ValueOf<Commands, Name>>(
  call: CallOf<Commands, Name, Events, Context>,
  next: Next<FitAll<PayloadSlots<Commands, Name>>, Given, Context, Events>,
) => Promise<Given | FitAll<ResultSlots<Commands, Name>>>;

type AroundName<Commands, Scope, Events, Context, Name = Scope> = Name extends unknown
  ? [Scope] extends [Name]
    ? AroundOne<Commands, Scope, Events, Context>
    : AroundMany<Commands, Scope, Events, Context>
  : never;

type Around<Commands, Scope, Events, Context> = [Scope] extends [Pattern<Commands>]
  ? [Extract<Scope, `${string}*`>] extends [never]
    ? AroundName<Commands, Scope, Events, Context>
    : AroundMany<Commands, NamesMatching<Commands, Scope>, Events, Context>
  : (call: AfterError, next: AfterError) => unknown;

/** A generic pattern may match many commands, so a generic helper's middleware must suit them all. */
export type MiddlewareOf<Commands, Scope, Events, Context> = {
  expanded:
    | OnceKnown<Scope, Around<Commands, Scope, Events, Context>>
    | NoInfer<
        {
          type: AroundMany<Commands, NamesMatching<Commands, Scope>, Events, Context>;
        }[IfEitherGeneric<Commands, Scope>]
      >;
}["expanded"];

/**
 * Code that wraps the commands that match a pattern.
 *
 * @example
 * ```ts
 * const audit: import("busmap").Middleware<Commands, "student.*"> = async (call, next) => {
 *   const result = await next();
 *   console.log(call.name, "succeeded");
 *   return result;
 * };
 * ```
 */
export type Middleware<
  Commands,
  Scope extends Pattern<Commands> = "*",
  Events = None,
  Context = None,
> = MiddlewareOf<Commands, Scope, Events, Context>;

interface AnyChanges extends Pick<SendOptions, "signal"> {
  /** Receives what the inner chain, its nested calls and their reactions pass to `emit`. */
  readonly emit?: ((name: string, payload: unknown) => void) | undefined;
}

/**
 * The compiler erases `Patch` when it compares overloads, so middleware that only reads its context
 * fits a bus whose context is narrower. Both overloads declare `Patch`, because otherwise a stub of
 * `next` gets no parameter type.
 */
interface AnyNext<Given, Context> {
  <Patch = ContextPatch<Context>>(
    changes: AnyChanges & { readonly context: NoInfer<Patch> | undefined },
  ): Promise<Given>;
  <_Patch = ContextPatch<Context>>(changes?: AnyChanges): Promise<Given>;
}

/**
 * Middleware that fits every map and pattern, because it only passes the result on.
 *
 * @example
 * ```ts
 * const announce: import("busmap").AnyMiddleware = (call, next) => {
 *   console.log(call.name);
 *   return next();
 * };
 * ```
 */
export type AnyMiddleware<Context = unknown> = <Given>(
  call: CallInfo<Context>,
  next: AnyNext<Given, Context>,
) => Promise<Given>;
