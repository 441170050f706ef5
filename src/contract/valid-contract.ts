// The compiler's side of `problems.ts`: the same rules, in the same words.
import type { ErrorCode } from "../errors/codes.js";
import type { Inherited, Key } from "../types/names.js";
import type { CompileError } from "../types/support.js";
import type { EventMap } from "../types/valid-map.js";
import type { StreamOf, Typed } from "./types.js";

type Part = keyof Parts;
type Primitive = string | number | boolean | bigint | symbol | null | undefined;
type NotATable = Primitive | readonly unknown[] | Inherited | Typed | StreamOf<unknown>;

type CodeProblem<Name extends string, Declared, Code = keyof Declared> = Code extends ErrorCode
  ? `${Name} declares the error ${Code}, which is a built-in code`
  : Code extends keyof Declared & Key
    ? Code extends number
      ? `${Name} declares the error ${Code}, but a code is text`
      : Declared[Code] extends Typed | null
        ? never
        : `${Name} needs a Standard Schema, or null, for the error ${Code}`
    : never;

type StrayProblem<Name extends string, Stray extends Key, Value> = [
  Extract<Value, NotATable>,
  keyof Value,
] extends [never, Part]
  ? `${Name} holds ${Stray}, a third level: a name is module.name`
  : `${Name} has the key ${Stray}, but a command has only description, payload, result and errors`;

interface PartProblems<Name extends string, Value> {
  description: [Value] extends [string | undefined]
    ? never
    : `${Name} needs text as its description`;
  payload: [Value] extends [Typed] ? never : `${Name} needs a Standard Schema as its payload`;
  result: [Value] extends [Typed | StreamOf<unknown>]
    ? never
    : `${Name} needs a Standard Schema, or streamOf one, as its result`;
  errors: Value extends NotATable
    ? `${Name} must give its errors as { CODE: schema }`
    : CodeProblem<Name, Value>;
}

type EntryProblem<
  Name extends string,
  Entry,
  Written extends keyof Entry = keyof Entry,
> = Entry extends NotATable
  ? `${Name} must be { description, payload, result, errors }`
  : Written extends Part
    ? PartProblems<Name, Entry[Written]>[Written]
    : StrayProblem<Name, Written & Key, Entry[Written]>;

type OneLevel<Module extends Key> =
  `${Module} has one level: a name is module.name, and a key with no dot is a module`;

/** `ping: { result: schema }` reads as a module with a broken command; say what was meant. */
type MemberProblem<Module extends Key, Member, Entry> =
  EntryProblem<`${Module}.${Member & Key}`, Entry> extends infer Problem
    ? Problem extends unknown
      ? Member extends Part
        ? OneLevel<Module>
        : Problem
      : never
    : never;

interface RightParts {
  description: string | undefined;
  payload: Typed;
  result: Typed | StreamOf<unknown>;
  errors: { [code: string]: Typed | null; [code: number]: never } & { [Code in ErrorCode]?: never };
}

/** What a right command with these keys fits. Cached for each set of keys, of which an app has few. */
type RightWith<Keys> = [Keys] extends [never]
  ? never
  : [Keys] extends [Part]
    ? Pick<RightParts, Keys>
    : never;

/** A right command takes one comparison. Only another is examined key by key. */
type Doubtful<Entry> = Entry extends RightWith<keyof Entry> ? never : EntryProblem<string, Entry>;

type ModuleDoubts<Members> = Members extends NotATable ? true : Doubtful<Members[keyof Members]>;

type Doubts<
  Contract,
  TopKey extends keyof Contract = keyof Contract,
> = TopKey extends `${string}.${string}`
  ? Doubtful<Contract[TopKey]>
  : ModuleDoubts<Contract[TopKey]>;

type Refusing<Problem> = [Problem] extends [never] ? unknown : CompileError<Problem>;

type LocatedInEntry<Name extends string, Entry> = Entry extends NotATable
  ? Refusing<EntryProblem<Name, Entry>>
  : { [Written in keyof Entry]: Refusing<EntryProblem<Name, Entry, Written>> };

type LocatedInModule<Module extends Key, Members> = Members extends NotATable
  ? CompileError<OneLevel<Module>>
  : {
      [Member in keyof Members]: Member extends Part
        ? Refusing<MemberProblem<Module, Member, Members[Member]>>
        : LocatedInEntry<`${Module}.${Member & Key}`, Members[Member]>;
    };

/** Puts each error where its mistake is written. Only a wrong contract pays for this. */
type Located<Contract> = {
  [TopKey in keyof Contract]: TopKey extends `${string}.${string}`
    ? LocatedInEntry<TopKey, Contract[TopKey]>
    : LocatedInModule<TopKey & Key, Contract[TopKey]>;
};

interface Parts {
  /** What the command does, for documents and tools. */
  description?: unknown;
  /** The schema of what it takes. */
  payload?: unknown;
  /** The schema of what it gives, or `streamOf` one. */
  result?: unknown;
  /** For each declared code, the schema of its data, or `null`. */
  errors?: unknown;
}

/** Any object. The other members are there for an editor, which completes a command's keys by them. */
export type Outline =
  | object
  | { [name: `${string}.${string}`]: Parts }
  | { [module: string]: { [member: string]: Parts } };

/** `Contract` if it is right, and otherwise what says why not. Its names follow any map's rules. */
export type ValidContract<Contract> = [Doubts<Contract>] extends [never]
  ? unknown extends EventMap<Contract>
    ? Contract
    : NoInfer<EventMap<Contract>>
  : NoInfer<Located<Contract>>;
