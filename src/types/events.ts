import type { Slot } from "./fit-all.js";
import type { At, EventName, NamesMatching } from "./names.js";

/** Unlike a command's entry, an event's may be `unknown`, `void` or a primitive. */
type Lookup<Events, Name> = Name extends `${infer Module}.${infer Member}`
  ? unknown extends At<Events, Name>
    ? At<At<Events, Module>, Member>
    : At<Events, Name>
  : never;

/** TypeScript 5.4 cannot tell that two generic `Lookup`s agree, but it can for this wrapper. */
export type EventOf<Events, Name> = Name extends unknown ? Lookup<Events, Name> : never;

/** The payloads of the events that match a pattern. */
export type EventsMatching<Events, Scope> = EventOf<Events, NamesMatching<Events, Scope>>;

/** An event's payload. */
// A listener's parameter is written the same way, so that the two agree when the name is generic.
export type EventPayload<Events, Name extends EventName<Events>> = EventsMatching<Events, Name>;

export type EventSlots<Events, Name> = Name extends unknown
  ? Slot<Name, EventOf<Events, Name>>
  : never;
