import type { PayloadOf, ValueOf } from "./commands.js";
import type { AnyKey, MembersOf, ModuleKey, NestedMembers } from "./names.js";
import type { OutcomeOf } from "./outcome.js";
import type { SendOptions } from "./send-args.js";
import type { None } from "./support.js";

/** Keys that `await`, `JSON.stringify`, `String` and frameworks read from any object. */
type ReservedKey =
  "then" | "toJSON" | keyof typeof Object.prototype | `${"__" | "$$" | "@@"}${string}`;

type Method = "send" | "trySend";

type Resolved<Commands, Name, Using> = Using extends "send"
  ? ValueOf<Commands, Name>
  : OutcomeOf<Commands, Name>;

type CommandInvoker<Payload, Context, Value> = undefined extends Payload
  ? (payload?: Payload, options?: SendOptions<Context>) => Promise<Value>
  : (payload: Payload, options?: SendOptions<Context>) => Promise<Value>;

/** Because `Keys` extends `keyof Members`, an editor links each property to the map's entry. */
type ModuleInvokers<
  Commands,
  Module extends string,
  Context,
  Using,
  Members,
  Keys extends keyof Members,
> = {
  readonly [Command in Keys]: CommandInvoker<
    PayloadOf<Commands, `${Module}.${Command & string}`>,
    Context,
    Resolved<Commands, `${Module}.${Command & string}`, Using>
  >;
};

type InvokersByModule<
  Commands,
  Context,
  Using extends Method,
  Modules extends AnyKey = Commands & AnyKey,
  Keys extends keyof Modules = Exclude<ModuleKey<Commands>, ReservedKey>,
> = {
  readonly [Module in Keys]: ModuleInvokers<
    Commands,
    Module & string,
    Context,
    Using,
    NestedMembers<Commands, Module & string>,
    Exclude<MembersOf<Commands, Module & string>, ReservedKey>
  >;
};

/**
 * Every command as a function, grouped by module. `invokers` returns it.
 *
 * @example
 * ```ts
 * import { type Invokers, invokers } from "busmap";
 * const enrol = (student: Invokers<Commands>["student"]) => student.add({ name: "Ada" });
 * await enrol(invokers(bus).student);
 * ```
 */
export type Invokers<Commands, Context = None> = InvokersByModule<Commands, Context, "send">;

/** Like `Invokers`, but each function resolves to an `Outcome`. `tryInvokers` returns it. */
export type TryInvokers<Commands, Context = None> = InvokersByModule<Commands, Context, "trySend">;
