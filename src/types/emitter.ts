import type { ContextualPayload, InformativeValues } from "./contextual-payload.js";
import type { IfGeneric } from "./deferral.js";
import type { EventOf, EventSlots, EventsMatching } from "./events.js";
import type { AreOptional, FitAll } from "./fit-all.js";
import type { EventName, IsIn, IsOne, OneOf } from "./names.js";
import type { AcceptsOnlyAny, IfForwarded, NameOnly } from "./send-args.js";

type IsEventOptional<Events, Name> = AreOptional<EventSlots<Events, Name>>;

type AcceptedEvent<Events, Name> =
  IsIn<Name, EventName<Events>> extends true
    ? IsOne<Name> extends true
      ? EventOf<Events, Name>
      : FitAll<EventSlots<Events, Name>> | AcceptsOnlyAny
    : never;

interface EventRoot<in out Events, in out Name> {
  readonly named: AcceptedEvent<Events, Name>;
  readonly all: InformativeValues<EventSlots<Events, EventName<Events>>>;
}

/** The payload parameter of `emit`. It works as `PayloadArgument` does. */
type EventArgument<Events, Name extends string> = {
  expanded:
    | AcceptedEvent<Events, NoInfer<Name>>
    | NoInfer<ContextualPayload<Name, EventRoot<Events, Name>>>
    | { type: { [One in Name]: EventsMatching<Events, One> }[Name] }[IfGeneric<Name>];
}["expanded"];

type EmitArgsOf<Events, Name> =
  IsEventOptional<Events, Name> extends true
    ? [payload?: AcceptedEvent<Events, Name>]
    : [payload: AcceptedEvent<Events, Name>];

type IfEmitArgs<Events, Name, Args, Forwarded, Written> = IfForwarded<
  Args,
  EmitArgsOf<Events, Name>,
  [...EmitArgsOf<Events, Name>],
  Forwarded,
  Written
>;

type EventNameArgument<Events, Name extends string, Args> = IfEmitArgs<
  Events,
  Name,
  Args,
  OneOf<Name, EventName<Events>>,
  NameOnly<Name, EventName<Events>, IsEventOptional<Events, Name>>
>;

type EventRestArguments<Events, Name, Args extends unknown[]> = IfEmitArgs<
  Events,
  Name,
  Args,
  Args,
  []
>;

type EventSignatures<Events> = {
  [Name in EventName<Events>]: (payload: EventOf<Events, Name>) => void;
};

/** The type of `emit`. */
export interface Emit<Events> {
  /** Never set. The compiler compares this property, because it cannot compare generic signatures. */
  readonly "~events"?: EventSignatures<Events>;
  /** Calls every listener, synchronously. Their failures go to `onError`. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: EventArgument<Events, Name>,
  ): void;
  /** Emits an event that has no payload. It also accepts forwarded `EmitArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: EventNameArgument<Events, Name, Args>,
    ...args: EventRestArguments<Events, Name, Args>
  ): void;
}

/** The type of `publish`. */
export interface Publish<Events> {
  /** Never set. The compiler compares this property, because it cannot compare generic signatures. */
  readonly "~events"?: EventSignatures<Events>;
  /** Starts every listener and waits for all. Rejects with an `AggregateError` of the failures. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: EventArgument<Events, Name>,
  ): Promise<void>;
  /** Publishes an event that has no payload. It also accepts forwarded `EmitArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: EventNameArgument<Events, Name, Args>,
    ...args: EventRestArguments<Events, Name, Args>
  ): Promise<void>;
}

/**
 * Something that can emit these events: a bus that has at least them, or a handler's `call`.
 *
 * @example
 * ```ts
 * const announce = (events: import("busmap").Emitter<Events>) => events.emit("app.ready");
 * announce(bus);
 * ```
 */
export interface Emitter<Events> {
  /** Calls every listener, synchronously. Their failures go to `onError`. */
  readonly emit: Emit<Events>;
  /** Starts every listener and waits for all. Rejects with an `AggregateError` of the failures. */
  readonly publish: Publish<Events>;
}

/**
 * The arguments that follow an event's name, for a function that forwards them.
 *
 * @example
 * ```ts
 * import type { EmitArgs, EventName } from "busmap";
 * const raise = <Name extends EventName<Events>>(name: Name, ...args: EmitArgs<Events, Name>) =>
 *   bus.emit(name, ...args);
 * ```
 */
export type EmitArgs<Events, Name extends EventName<Events>> = EmitArgsOf<Events, Name>;
