import type { CallInfo, CallOf } from "./call.js";
import type { CommonPayload, CommonResult, PayloadOf, ResultOf } from "./commands.js";
import type { NamesMatching, Pattern } from "./names.js";
import type { SendOptions } from "./send-args.js";
import type { AfterError, None } from "./support.js";

/**
 * Runs the rest of the chain, with any changes. Each call runs all of it again.
 *
 * @example
 * ```ts
 * bus.use("student.add", (call, next) => next({ payload: { name: call.payload.name.trim() } }));
 * ```
 */
export type Next<Value, Given, Context = None> = (
  changes?: SendOptions<Context> & { readonly payload?: Value },
) => Promise<Given>;

type AroundOne<Commands, Name, Events, Context> = (
  call: CallOf<Commands, Name, Events, Context>,
  next: Next<PayloadOf<Commands, Name>, ResultOf<Commands, Name>, Context>,
) => Promise<ResultOf<Commands, Name>>;

/** `Given` is the result of whichever command is running, so another's cannot be put in its place. */
type AroundMany<Commands, Name, Events, Context> = <Given extends ResultOf<Commands, Name>>(
  call: CallOf<Commands, Name, Events, Context>,
  next: Next<CommonPayload<Commands, Name>, Given, Context>,
) => Promise<Given | CommonResult<Commands, Name>>;

type AroundName<Commands, Scope, Events, Context, Name = Scope> = Name extends unknown
  ? [Scope] extends [Name]
    ? AroundOne<Commands, Scope, Events, Context>
    : AroundMany<Commands, Scope, Events, Context>
  : never;

export type MiddlewareOf<Commands, Scope, Events, Context> = [Scope] extends [Pattern<Commands>]
  ? [Extract<Scope, `${string}*`>] extends [never]
    ? AroundName<Commands, Scope, Events, Context>
    : AroundMany<Commands, NamesMatching<Commands, Scope>, Events, Context>
  : (call: AfterError, next: AfterError) => unknown;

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
  next: (changes?: Pick<SendOptions, "signal">) => Promise<Given>,
) => Promise<Given>;
