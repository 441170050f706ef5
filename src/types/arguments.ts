// What sending and emitting share: a name, then a payload that the name decides.
import type { Expected, IsIn } from "./names.js";
import type { CompileError } from "./support.js";

/** Reduces to `never` wherever it is read, but only after the compiler has let `any` through. */
export type AdmitsAny = { readonly fits: true } & { readonly fits: false };

/** The name in a call that passes nothing else. */
export type NameOnly<Name extends string, Known, IsOptional> =
  IsIn<Name, Known> extends true
    ? IsOptional extends true
      ? Name
      : CompileError<`${Name} needs a payload`>
    : Expected<Name, Known>;

/**
 * `Forwarded` when `Args` is a spread `Wanted`, and otherwise `Written`.
 *
 * A rest tuple adds a tenth to the check time of each call, so a call with a payload has an
 * overload without one. The other overload takes a name alone, or forwarded arguments. It must not
 * take as many arguments as the first, or a mistake would be reported against both.
 */
export type IfForwarded<Args, Wanted, Least, Forwarded, Written> = [Args, Least] extends [
  Wanted,
  Args,
]
  ? Forwarded
  : Written;
