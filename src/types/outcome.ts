import type { BusError } from "../errors/bus-error.js";
import type { ErrorCode, Issue } from "../errors/codes.js";
import type { ErrorsOf, ValueOf } from "./commands.js";
import type { CommandName } from "./names.js";

export type DeclaredErrors<Declared> = Declared extends unknown
  ? { [Code in keyof Declared & string]: BusError<Code, Declared[Code]> }[keyof Declared & string]
  : never;

type BuiltInErrors<Code extends ErrorCode = ErrorCode> = Code extends "INVALID_PAYLOAD"
  ? BusError<Code, { readonly issues: readonly Issue[]; readonly more?: number }>
  : BusError<Code>;

/**
 * The value that `trySend` resolves to. Testing `error.code` narrows `error.data`.
 *
 * @example
 * ```ts
 * const outcome: import("busmap").Outcome<Commands, "student.add"> =
 *   await bus.trySend("student.add", { name: "Ada" });
 * if (!outcome.ok && outcome.error.code === "TAKEN") console.log(outcome.error.data.id);
 * ```
 */
export type Outcome<Commands, Name extends CommandName<Commands>> = OutcomeOf<Commands, Name>;

// The wrapper drops the alias, which would hide the user's types in a hover.
export type OutcomeOf<Commands, Name> = {
  expanded:
    | { readonly ok: true; readonly value: ValueOf<Commands, Name> }
    | {
        readonly ok: false;
        readonly error: DeclaredErrors<ErrorsOf<Commands, Name>> | BuiltInErrors;
      };
}["expanded"];
