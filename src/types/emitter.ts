import type { ArgsOf, EventArgument, EventBefore, EventRest } from "./emit-args.js";
import type { EventOf } from "./events.js";
import type { EventName, OneOf } from "./names.js";

type Contract<Events> = { [Name in EventName<Events>]: (payload: EventOf<Events, Name>) => void };

/** The type of `emit`. */
export interface Emit<Events> {
  /** Never set. The compiler ignores generic signatures when it compares types, but not this. */
  readonly "~events"?: Contract<Events>;
  /** Calls every listener, synchronously. Their failures go to `onError`. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: EventArgument<Events, Name>,
  ): void;
  /** Emits an event that carries nothing, or with forwarded `EmitArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: EventBefore<Events, Name, Args>,
    ...args: EventRest<Events, Name, Args>
  ): void;
}

/** The type of `publish`. */
export interface Publish<Events> {
  /** Never set. The compiler ignores generic signatures when it compares types, but not this. */
  readonly "~events"?: Contract<Events>;
  /** Starts every listener and waits for all. Rejects with an `AggregateError` of the failures. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: EventArgument<Events, Name>,
  ): Promise<void>;
  /** Publishes an event that carries nothing, or with forwarded `EmitArgs`. */
  <Name extends string, Args extends unknown[] = []>(
    name: EventBefore<Events, Name, Args>,
    ...args: EventRest<Events, Name, Args>
  ): Promise<void>;
}

/**
 * Something that can raise these events: a bus that has at least them, or a handler's `call`.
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
export type EmitArgs<Events, Name extends EventName<Events>> = ArgsOf<Events, Name>;
