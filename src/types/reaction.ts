import type { Emit, Publish } from "./emitter.js";
import type { EventOf } from "./events.js";
import type { NamesMatching, Pattern } from "./names.js";
import type { Send, TrySend } from "./sender.js";
import type { AfterError, None } from "./support.js";

/** The event that a reaction receives. For several names, testing `name` narrows `payload`. */
export interface RaisedEvent<Commands, Name, Events, Context> {
  readonly name: Name;
  readonly payload: EventOf<Events, Name>;
  /** The context of the call that emitted the event, or else the bus's. */
  readonly context: Context;
  /** Runs a command with this event's context. */
  readonly send: Send<Commands, Context>;
  /** Runs a command with this event's context, and returns its outcome. */
  readonly trySend: TrySend<Commands, Context>;
  readonly emit: Emit<Events>;
  readonly publish: Publish<Events>;
}

type EventsOf<Commands, Name, Events, Context> = Name extends unknown
  ? RaisedEvent<Commands, Name, Events, Context>
  : never;

export type ReactionOf<Commands, Scope, Events, Context> = [Scope] extends [Pattern<Events>]
  ? (
      payload: EventOf<Events, NamesMatching<Events, Scope>>,
      event: EventsOf<Commands, NamesMatching<Events, Scope>, Events, Context>,
    ) => unknown
  : (payload: AfterError, event: AfterError) => unknown;

/**
 * A listener for `reactTo`, which has a context and can send commands.
 *
 * @example
 * ```ts
 * const pair: import("busmap").Reaction<Commands, "student.added", Events> = ({ name }, event) =>
 *   event.send("teacher.add", { name: `Tutor of ${name}` });
 * ```
 */
export type Reaction<Commands, Scope extends Pattern<Events>, Events, Context = None> = ReactionOf<
  Commands,
  Scope,
  Events,
  Context
>;
