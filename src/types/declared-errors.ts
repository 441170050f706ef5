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
 * A map whose every command also declares `Errors`. A command's own data for a code wins.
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

type Gap<Outer extends string, Declared, Inner extends string, Raised> = {
  [Code in CodesOf<Raised>]: Code extends CodesOf<Declared>
    ? [Raised[Code & keyof Raised]] extends [Declared[Code & keyof Declared]]
      ? never
      : `${Outer} declares ${Code} with other data than ${Inner} gives`
    : `${Outer} must declare ${Code}, which ${Inner} can fail with`;
}[CodesOf<Raised>];

type Gaps<Commands, Outer, Inner> = Outer extends string
  ? Inner extends CommandName<Commands> & string
    ? Gap<Outer, ErrorsOf<Commands, Outer>, Inner, ErrorsOf<Commands, Inner>>
    : never
  : never;

/** `Accepted` if each outer command declares all that each inner one does. */
export type IfDeclared<Commands, Outer, Inner, Accepted = OneOf<Inner, CommandName<Commands>>> = [
  Gaps<Commands, Outer, Inner>,
] extends [never]
  ? Accepted
  : CompileError<Gaps<Commands, Outer, Inner>>;
