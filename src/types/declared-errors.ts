import type { ErrorsOf } from "./commands.js";
import type { CommandName, OneOf } from "./names.js";
import type { CompileError } from "./support.js";

type Flattened<Type> = { [Key in keyof Type]: Type[Key] } & {};

type EntryWith<Entry, Errors> = Entry extends { readonly errors: infer Own }
  ? Flattened<
      Omit<Entry, "errors"> & {
        errors: [Own] extends [never] ? Errors : Flattened<Own & Omit<Errors, keyof Own>>;
      }
    >
  : Entry extends object
    ? Flattened<Entry & { errors: Errors }>
    : Entry;

/**
 * Adds `Errors` to every command of a map. If a command already declares a code, its own data stays.
 *
 * @example
 * ```ts
 * type Guarded = import("busmap").WithErrors<Commands, { UNAUTHORIZED: void }>;
 * ```
 */
export type WithErrors<Commands, Errors extends object> = {
  [TopKey in keyof Commands]: TopKey extends `${string}.${string}`
    ? EntryWith<Commands[TopKey], Errors>
    : { [Command in keyof Commands[TopKey]]: EntryWith<Commands[TopKey][Command], Errors> };
};

type CodesOf<Declared> = [Declared] extends [never] ? never : keyof Declared & string;

type UndeclaredError<Outer extends string, Declared, Inner extends string, Raised> = {
  [Code in CodesOf<Raised>]: Code extends CodesOf<Declared>
    ? [Raised[Code & keyof Raised]] extends [Declared[Code & keyof Declared]]
      ? never
      : `${Outer} declares ${Code} with other data than ${Inner} gives`
    : `${Outer} must declare ${Code}, which ${Inner} can fail with`;
}[CodesOf<Raised>];

type UndeclaredErrors<Commands, Outer, Inner> = Outer extends string
  ? Inner extends CommandName<Commands> & string
    ? UndeclaredError<Outer, ErrorsOf<Commands, Outer>, Inner, ErrorsOf<Commands, Inner>>
    : never
  : never;

/** `Accepted` if each outer command declares every error of each inner command, or else the reason. */
export type IfDeclared<Commands, Outer, Inner, Accepted = OneOf<Inner, CommandName<Commands>>> = [
  UndeclaredErrors<Commands, Outer, Inner>,
] extends [never]
  ? Accepted
  : CompileError<UndeclaredErrors<Commands, Outer, Inner>>;
