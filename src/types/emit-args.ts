import type { AdmitsAny, IfForwarded, NameOnly } from "./arguments.js";
import type { IfGeneric } from "./deferral.js";
import type { EventOf, EventSlots, EventsMatching } from "./events.js";
import type { AreOptional, FitAll } from "./fit-all.js";
import type { Guide, TellingValues } from "./contextual-payload.js";
import type { EventName, IsIn, IsOne, OneOf } from "./names.js";

type IsOptional<Events, Name> = AreOptional<EventSlots<Events, Name>>;

type Accepted<Events, Name> =
  IsIn<Name, EventName<Events>> extends true
    ? IsOne<Name> extends true
      ? EventOf<Events, Name>
      : FitAll<EventSlots<Events, Name>> | AdmitsAny
    : never;

interface WholeEvent<in out Events, in out Name> {
  readonly named: Accepted<Events, Name>;
  readonly all: TellingValues<EventSlots<Events, EventName<Events>>>;
}

/** The payload parameter of `emit`; the counterpart of `PayloadArgument`. */
export type EventArgument<Events, Name extends string> = {
  expanded:
    | Accepted<Events, NoInfer<Name>>
    | NoInfer<Guide<Name, WholeEvent<Events, Name>>>
    | { type: { [One in Name]: EventsMatching<Events, One> }[Name] }[IfGeneric<Name>];
}["expanded"];

export type ArgsOf<Events, Name> =
  IsOptional<Events, Name> extends true
    ? [payload?: Accepted<Events, Name>]
    : [payload: Accepted<Events, Name>];

type IfSpread<Events, Name, Args, Forwarded, Written> = IfForwarded<
  Args,
  ArgsOf<Events, Name>,
  [...ArgsOf<Events, Name>],
  Forwarded,
  Written
>;

export type EventBefore<Events, Name extends string, Args> = IfSpread<
  Events,
  Name,
  Args,
  OneOf<Name, EventName<Events>>,
  NameOnly<Name, EventName<Events>, IsOptional<Events, Name>>
>;

export type EventRest<Events, Name, Args extends unknown[]> = IfSpread<
  Events,
  Name,
  Args,
  Args,
  []
>;
