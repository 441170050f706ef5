import type { IfEitherGeneric, OnceKnown } from "./deferral.js";
import type { EventOf, EventsMatching } from "./events.js";
import type { EventName, NamesMatching, OneOf, Pattern } from "./names.js";
import type { AfterError, Remove, Signal } from "./support.js";

type ListenerArguments<Events, Name> = Name extends unknown
  ? [payload: EventOf<Events, Name>, name: Name]
  : never;

/**
 * A union of tuples lets `name` narrow `payload`, but refuses a function with one parameter. This
 * type accepts such a function. Its second signature keeps it out of contextual typing.
 */
type PayloadOnly<Value, Name, Returned> = {
  (payload: Value, name: Name): Returned;
  <_Unused>(payload: Value, name: Name): Returned;
};

/**
 * A listener for the events that match a pattern.
 *
 * @example
 * ```ts
 * const audit: import("busmap").Listener<Events, "*"> = (payload, name) => {
 *   if (name === "student.added") console.log(payload.id);
 * };
 * ```
 */
export type Listener<Events, Scope extends Pattern<Events>> = ListenerOf<Events, Scope, unknown>;

type Narrowing<Events, Scope, Returned> = [Scope] extends [Pattern<Events>]
  ?
      | ((...args: ListenerArguments<Events, NamesMatching<Events, Scope>>) => Returned)
      | PayloadOnly<EventsMatching<Events, Scope>, NamesMatching<Events, Scope>, Returned>
  : (payload: AfterError, name: string) => Returned;

/** In a generic helper there are no names to narrow by, so a listener is a plain function. */
type ListenerOf<Events, Scope, Returned> = {
  expanded:
    | OnceKnown<Scope, Narrowing<Events, Scope, Returned>>
    | NoInfer<
        {
          type: (
            payload: EventsMatching<Events, Scope>,
            name: NamesMatching<Events, Scope>,
          ) => Returned;
        }[IfEitherGeneric<Events, Scope>]
      >;
}["expanded"];

/** The last argument of `on`. */
export interface ListenOptions {
  /** Aborting it unsubscribes. */
  readonly signal?: Signal | undefined;
  /** Calls the listener for one event only. It unsubscribes just before that call. */
  readonly once?: boolean | undefined;
  /** A higher priority runs first. The default is 0. */
  readonly priority?: number | undefined;
}

/** The methods of a bus that subscribe to events. */
export interface Subscriber<in out Events> {
  /** Never set. It keeps the map exact, since `"*"` delivers every event that the bus has. */
  readonly "~listeners"?: (events: Events) => Events;

  /** Subscribes to the events that match a pattern. */
  on<Scope extends string>(
    pattern: OneOf<Scope, Pattern<Events>>,
    listener: ListenerOf<Events, Scope, unknown>,
    options?: ListenOptions,
  ): Remove;

  /** Waits for the next payload of an event. Rejects with `signal.reason` if the signal aborts first. */
  once<Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    options?: Pick<ListenOptions, "signal">,
  ): Promise<EventsMatching<Events, Name> | (Name extends EventName<Events> ? never : AfterError)>;

  /**
   * Adds a filter for the events that match a pattern. An event that it refuses reaches no
   * listener.
   */
  filter<Scope extends string>(
    pattern: OneOf<Scope, Pattern<Events>>,
    approves: ListenerOf<Events, Scope, boolean>,
  ): Remove;
}
