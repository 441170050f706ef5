import type { CallOf } from "./call.js";
import type { HandlerOf } from "./handlers.js";
import type { Redirect } from "./middleware.js";
import type { NamesMatching, Pattern } from "./names.js";
import type { Registrar, TypeArguments } from "./registrar.js";
import type { AfterError, Awaitable, None, Signal } from "./support.js";

declare const added: unique symbol;

/** The result of a step's `next`. It hides the handler's result, and records the added context. */
export interface ResultFromNext<out Added = None> {
  readonly [added]: Added;
}

export type Passed = Awaitable<ResultFromNext<unknown>>;

/** The context that a step adds. Several `return`s make a union, so only shared keys count. */
export type AddedBy<Returned> =
  Awaited<Returned> extends ResultFromNext<infer Added> ? Added : never;

interface StepChanges<Events, Context> {
  /** Its keys are added to the call's context. An existing key must keep its type. */
  readonly context?: (Partial<Context> & object) | undefined;
  readonly signal?: Signal | undefined;
  /** Receives what the handler, its nested calls and their reactions pass to `emit`. */
  readonly emit?: Redirect<Events> | undefined;
}

type AddedIn<Args> = Args extends [{ readonly context: infer Added extends object }] ? Added : None;

// The whole argument list is inferred. Otherwise an omitted `context` would count as added.
type StepNext<Events, Context> = <
  Args extends [changes?: StepChanges<Events, Context> | undefined],
>(
  ...args: Args
) => Promise<ResultFromNext<AddedIn<Args>>>;

/** A bus or a scope. */
export interface ScopeParent<Commands, Events, Context, Within, Outer> {
  readonly "~types"?: TypeArguments<Commands, Events, Context, Within, Outer>;
  readonly handle: unknown;
  readonly fallback: unknown;
}

/** The patterns that a scope may have, when its parent has the patterns `Outer`. */
export type PatternWithin<Commands, Outer> = "*" extends Outer
  ? Pattern<Commands>
  : (Outer & string) | NamesMatching<Commands, Outer>;

export type StepOf<Commands, Patterns, Events, Context, Returned> = [Patterns] extends [
  Pattern<Commands>,
]
  ? (
      call: CallOf<Commands, NamesMatching<Commands, Patterns>, Events, Context>,
      next: StepNext<Events, Context>,
    ) => Returned
  : (call: AfterError, next: StepNext<Events, Context>) => Returned;

/**
 * The type of a step that is declared apart from its scope. The step adds `Added` to the context.
 *
 * @example
 * ```ts
 * import type { None, ScopeStep } from "busmap";
 * const timed: ScopeStep<Commands, "student.*", Events, None, { startedAt: Date }> = (_, next) =>
 *   next({ context: { startedAt: new Date() } });
 * ```
 */
export type ScopeStep<
  Commands,
  Patterns extends Pattern<Commands> = "*",
  Events = None,
  Context = None,
  Added = None,
> = StepOf<Commands, Patterns, Events, Context, Awaitable<ResultFromNext<Added>>>;

type HandlerAcceptors<Commands, Patterns, Events, Context> = {
  [Name in NamesMatching<Commands, Patterns>]: (
    handler: HandlerOf<Commands, Name, Events, Context>,
  ) => void;
};

/**
 * Registers handlers that run inside a step, and see `Context`. A condition runs before the
 * step, and so sees `Outer`. A scope converts to one of fewer commands or less context.
 *
 * @example
 * ```ts
 * import type { Scope } from "busmap";
 * export function addStudents(signedIn: Scope<Commands, "student.*", Events, { user: string }>) {
 *   signedIn.handle("student.add", (_, call) => ({ id: 1, name: call.context.user }));
 * }
 * ```
 */
export interface Scope<Commands, Patterns = "*", Events = None, Context = None, Outer = unknown>
  extends Registrar<Commands, Events, Context, Patterns, Outer> {
  /** Never set. The compiler compares this property, because it cannot compare generic signatures. */
  readonly "~scope"?: {
    readonly takes: HandlerAcceptors<Commands, Patterns, Events, Context>;
    readonly outer: Outer;
  };
}
