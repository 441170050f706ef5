import type { Slot } from "./fit-all.js";
import type { AnyKey, CommandName } from "./names.js";
import type { AfterError } from "./support.js";

interface UnknownEntry {
  payload: AfterError;
  result: AfterError;
  errors: AfterError;
}

type OrUnknown<Entry> = Entry extends object ? Entry : UnknownEntry;

/** What a map holds under a name, whether it is written flat or nested. */
type EntryOf<Commands, Name> = Name extends `${infer Module}.${infer Command}`
  ? OrUnknown<(Commands & AnyKey)[Name] & ((Commands & AnyKey)[Module] & AnyKey)[Command]>
  : UnknownEntry;

// An index signature supplies each default, at less cost than testing for the key.
type OrVoid = { [absent: string]: void };

export type PayloadOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["payload"]
  : never;

export type ResultOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["result"]
  : never;

/** What a caller gets. A promise cannot hold a promise, so a result declared as one is unwrapped. */
export type ValueOf<Commands, Name> = Unwrapped<ResultOf<Commands, Name>>;

type IsThenable<Result> = Result extends { readonly then: unknown } ? true : never;

/** Unlike `Awaited`, it keeps the name of a union that holds no promise. */
type Unwrapped<Result> = true extends IsThenable<Result> ? Awaited<Result> : Result;

/** `keyof never` is every key, which would declare every code. */
type OrNone<Declared> = [Declared] extends [never] ? OrVoid[string] : Declared;

export type ErrorsOf<Commands, Name> = Name extends unknown
  ? OrNone<(EntryOf<Commands, Name> & OrVoid)["errors"]>
  : never;

/** What a command takes; `void` when it declares no payload. */
export type Payload<Commands, Name extends CommandName<Commands>> = PayloadOf<Commands, Name>;

/** What a command gives; `void` when it declares no result. */
export type Result<Commands, Name extends CommandName<Commands>> = ResultOf<Commands, Name>;

export type PayloadSlots<Commands, Name> = Name extends unknown
  ? Slot<Name, PayloadOf<Commands, Name>>
  : never;

export type ResultSlots<Commands, Name> = Name extends unknown
  ? Slot<Name, ResultOf<Commands, Name>>
  : never;
