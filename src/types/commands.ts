import type { Slot } from "./fit-all.js";
import type { AnyKey, CommandName } from "./names.js";
import type { AfterError } from "./support.js";

interface UnknownEntry {
  payload: AfterError;
  result: AfterError;
  errors: AfterError;
}

type OrUnknown<Entry> = Entry extends object ? Entry : UnknownEntry;

/** A command's entry in the map, whether its name is flat or nested. */
type EntryOf<Commands, Name> = Name extends `${infer Module}.${infer Command}`
  ? OrUnknown<(Commands & AnyKey)[Name] & ((Commands & AnyKey)[Module] & AnyKey)[Command]>
  : UnknownEntry;

// The index signature makes a missing key `void`, which is cheaper than testing for the key.
type OrVoid = { [absent: string]: void };

export type PayloadOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["payload"]
  : never;

export type ResultOf<Commands, Name> = Name extends unknown
  ? (EntryOf<Commands, Name> & OrVoid)["result"]
  : never;

/** The value that `send` resolves to. A result that is declared as a promise is unwrapped. */
export type ValueOf<Commands, Name> = Unwrapped<ResultOf<Commands, Name>>;

type IsThenable<Result> = Result extends { readonly then: unknown } ? true : never;

/** Unlike `Awaited`, this keeps the name of a union that holds no promise. */
type Unwrapped<Result> = true extends IsThenable<Result> ? Awaited<Result> : Result;

/** `errors: never` declares nothing, although `keyof never` is every key. */
type OrNone<Declared> = [Declared] extends [never] ? OrVoid[string] : Declared;

export type ErrorsOf<Commands, Name> = Name extends unknown
  ? OrNone<(EntryOf<Commands, Name> & OrVoid)["errors"]>
  : never;

/** A command's payload, or `void` if it declares none. */
export type Payload<Commands, Name extends CommandName<Commands>> = PayloadOf<Commands, Name>;

/** A command's result, or `void` if it declares none. */
export type Result<Commands, Name extends CommandName<Commands>> = ResultOf<Commands, Name>;

export type PayloadSlots<Commands, Name> = Name extends unknown
  ? Slot<Name, PayloadOf<Commands, Name>>
  : never;

export type ResultSlots<Commands, Name> = Name extends unknown
  ? Slot<Name, ResultOf<Commands, Name>>
  : never;
