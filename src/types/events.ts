import type { At, EventName } from "./names.js";

/** Unlike a command's entry, an event's may be `unknown`, `void` or a primitive. */
export type EventOf<Events, Name> = Name extends `${infer Module}.${infer Member}`
  ? unknown extends At<Events, Name>
    ? At<At<Events, Module>, Member>
    : At<Events, Name>
  : never;

/** What an event carries. */
export type EventPayload<Events, Name extends EventName<Events>> = EventOf<Events, Name>;
