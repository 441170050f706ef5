// The compiler reads a parameter's type twice: with `Name` unknown while it infers, and again with
// `Name` filled in. In a generic helper it is never filled in. These types choose what each sees.
import type { Key } from "./names.js";

/**
 * `Type`, held back until `Name` is inferred, so that a function's result is typed by the command.
 * Like any read from a wrapper, it drops the alias, which would hide the user's types in a hover.
 */
export type Deferred<Name, Type> = { type: Type }[Name & {} extends unknown ? "type" : never];

/**
 * A function type that inference does not look into: like `NoInfer`, but absent from a hover. While
 * `Name` is unknown it reads as a union with `undefined`, which has no signature to infer from.
 */
export type Opaque<Name, Type> = {
  type: Type;
  unused: Type | undefined;
}[Name & {} extends unknown ? "type" : "unused"];

/** `"type"` to the compiler while `Name` is unknown, and `never` for every real name. */
export type IfGeneric<Name> = Name extends Key ? never : "type";

/** The same, but also while the map is unknown, as for `"*"` on a bus of any map. */
export type IfEitherGeneric<Table, Name> =
  IfGeneric<Name> | (Table extends unknown ? never : "type");

/** `Type` for a real name. While `Name` is unknown it gives no parameter its type. */
export type OnceKnown<Name, Type> = [Name, Type] extends [unknown, infer Same] ? Same : never;

/** `Type`, but `unknown` while all that is known of `Name` is that it is a `string`. */
export type IfNamed<Name, Type> = { named: Type; text: unknown }[Name extends unknown
  ? string extends Name
    ? "text"
    : "named"
  : never];
