import type { EventOf } from "./events.js";
import type { EventName, IsIn, OneOf } from "./names.js";
import type { CompileError, TakenByAll } from "./support.js";

type EventForAll<Events, Name> = TakenByAll<
  Name extends unknown ? (value: EventOf<Events, Name>) => void : never
>;

type PayloadFor<Events, Name> =
  IsIn<Name, EventName<Events>> extends true ? EventForAll<Events, Name> : never;

type NameAlone<Events, Name extends string> = [Name] extends [EventName<Events>]
  ? undefined extends EventForAll<Events, Name>
    ? Name
    : CompileError<`${Name} needs a payload`>
  : EventName<Events>;

type Contract<Events> = { [Name in EventName<Events>]: (payload: EventOf<Events, Name>) => void };

/** The type of `emit`. */
export interface Emit<Events> {
  /** Never set. The compiler ignores generic signatures when it compares types, but not this. */
  readonly "~events"?: Contract<Events>;
  /** Calls every listener of an event that carries nothing. Their failures go to `onError`. */
  <Name extends string>(name: NameAlone<Events, Name>): void;
  /** Calls every listener, synchronously. Their failures go to `onError`. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: PayloadFor<Events, Name>,
  ): void;
}

/** The type of `publish`. */
export interface Publish<Events> {
  /** Never set. The compiler ignores generic signatures when it compares types, but not this. */
  readonly "~events"?: Contract<Events>;
  /** Starts every listener of an event that carries nothing, and waits for them all. */
  <Name extends string>(name: NameAlone<Events, Name>): Promise<void>;
  /** Starts every listener and waits for all. Rejects with an `AggregateError` of the failures. */
  <Name extends string>(
    name: OneOf<Name, EventName<Events>>,
    payload: PayloadFor<Events, Name>,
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

type ArgsFor<Value> = undefined extends Value ? [payload?: Value] : [payload: Value];

/** The arguments that follow an event's name, for a function that forwards them. */
export type EmitArgs<Events, Name extends EventName<Events>> = ArgsFor<PayloadFor<Events, Name>>;
