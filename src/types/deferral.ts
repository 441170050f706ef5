// The compiler reads a parameter's type twice: with `Name` unknown while it infers, and again with
// `Name` filled in. In a generic helper it is never filled in. These types control both readings.
import type { Key } from "./names.js";

/**
 * `Type`, deferred until `Name` is inferred, so that the command types a function's result. Reading
 * a property of a wrapper also drops the alias, which would hide the user's types in a hover.
 */
export type Deferred<Name, Type> = { type: Type }[Name & {} extends unknown ? "type" : never];

/**
 * A function type that inference does not look into: like `NoInfer`, but absent from a hover. While
 * `Name` is unknown, the type is a union with `undefined`, which has no signature to infer from.
 */
export type Opaque<Name, Type> = {
  type: Type;
  unused: Type | undefined;
}[Name & {} extends unknown ? "type" : "unused"];

/** The key `"type"` while `Name` is unknown, and `never` for every real name. */
export type IfGeneric<Name> = Name extends Key ? never : "type";

/** Like `IfGeneric`, but also `"type"` while the map is unknown, as in a helper for any bus. */
export type IfEitherGeneric<Table, Name> =
  IfGeneric<Name> | (Table extends unknown ? never : "type");

/** `Type` for a real name. While `Name` is unknown, it provides no contextual type. */
export type OnceKnown<Name, Type> = [Name, Type] extends [unknown, infer Same] ? Same : never;

/** `Type` for a literal name, and `unknown` for plain `string`. */
export type IfNamed<Name, Type> = { named: Type; text: unknown }[Name extends unknown
  ? string extends Name
    ? "text"
    : "named"
  : never];
