import type { At, CommandName } from "./names.js";
import type { AcceptedByAll, AfterError, TakenByAll } from "./support.js";

interface UnknownEntry {
  payload: AfterError;
  result: AfterError;
  errors: AfterError;
}

type OrUnknown<Entry> = Entry extends object ? Entry : UnknownEntry;

/** What a map holds under a name, whether it is written flat or nested. */
type EntryOf<Commands, Name> = Name extends `${infer Module}.${infer Command}`
  ? OrUnknown<At<Commands, Name> & At<At<Commands, Module>, Command>>
  : UnknownEntry;

// An index signature supplies each default, at less cost than testing for the key.
type OrVoid = { [absent: string]: void };

export type PayloadOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["payload"]
  : never;

export type ResultOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["result"]
  : never;

export type ErrorsOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["errors"]
  : never;

/** What a command takes; `void` when it declares no payload. */
export type Payload<Commands, Name extends CommandName<Commands>> = PayloadOf<Commands, Name>;

/** What a command gives; `void` when it declares no result. */
export type Result<Commands, Name extends CommandName<Commands>> = ResultOf<Commands, Name>;

type PayloadTakers<Commands, Name> = Name extends unknown
  ? (value: PayloadOf<Commands, Name>) => void
  : never;

type ResultTakers<Commands, Name> = Name extends unknown
  ? (value: ResultOf<Commands, Name>) => void
  : never;

/** A payload that fits each of the names. */
export type PayloadForAll<Commands, Name, All = Name> = Name extends unknown
  ? All & {} extends Name
    ? PayloadOf<Commands, Name>
    : TakenByAll<PayloadTakers<Commands, All>>
  : never;

/** A result that fits each of the names. */
export type ResultForAll<Commands, Name, All = Name> = Name extends unknown
  ? All & {} extends Name
    ? ResultOf<Commands, Name>
    : TakenByAll<ResultTakers<Commands, All>>
  : never;

/** Those of the names' payloads that fit every one of them. */
export type CommonPayload<Commands, Name> = AcceptedByAll<
  PayloadOf<Commands, Name>,
  PayloadTakers<Commands, Name>
>;

/** Those of the names' results that fit every one of them. */
export type CommonResult<Commands, Name> = AcceptedByAll<
  ResultOf<Commands, Name>,
  ResultTakers<Commands, Name>
>;
