import type { ErrorCode } from "../errors/codes.js";
import type { FlatNames, Inherited, Key, NestedNames } from "./names.js";
import type { CompileError } from "./support.js";

// An editor runs these checks after each keystroke, so a well-formed key takes the shortest path.

type MalformedPart = "" | `${string}.${string}` | `${string}*${string}`;
type MalformedName =
  `.${string}` | `${string}.` | `${string}.${string}.${string}` | `${string}*${string}`;
type Primitive = string | number | boolean | bigint | symbol | null | undefined | void;
type NotATable = Primitive | readonly unknown[] | Inherited;

type Malformed<Name extends string> =
  `${Name} must be module.name: two non-empty levels with no other . or *`;

type OneLevel<Module extends Key> =
  `${Module} has one level: a name is module.name, and a key with no dot is a module`;

type ErrorsProblem<Name extends string, Declared> = Declared extends NotATable
  ? `${Name} must give its errors as { CODE: Data }`
  :
      | `${Name} declares the error ${keyof Declared & ErrorCode}, which is a built-in code`
      | `${Name} declares the error ${keyof Declared & number}, but a code is text`;

type ContractHint<Keys> = "description" extends Keys ? ". For a contract, use CommandsOf" : "";

type EntryProblem<Name extends string, Entry> = Entry extends NotATable
  ? `${Name} must be { payload, result, errors }`
  :
      | `${Name} has the key ${Exclude<keyof Entry, "payload" | "result" | "errors"> & Key}, but a command has only payload, result and errors${ContractHint<keyof Entry>}`
      | ("errors" extends keyof Entry ? ErrorsProblem<Name, Entry["errors"]> : never);

/** The compiler caches this for each set of keys, and an app has few such sets. */
type ArePlain<Keys> = [Keys] extends [never]
  ? false
  : [Keys] extends ["payload" | "result"]
    ? true
    : false;

/** `ping: { result: string }` looks like a module with a broken command, so report the real mistake. */
type NestedProblem<Module extends Key, Member, Problem> = Problem extends unknown
  ? Member extends "payload" | "result" | "errors"
    ? OneLevel<Module>
    : Problem
  : never;

type CommandsProblem<
  Module extends Key,
  Members,
  Member extends keyof Members = keyof Members,
> = Member extends unknown
  ? ArePlain<keyof Members[Member]> extends true
    ? never
    : NestedProblem<Module, Member, EntryProblem<`${Module}.${Member & Key}`, Members[Member]>>
  : never;

type ModuleProblem<Kind, Module extends Key, Members> = Members extends NotATable
  ? OneLevel<Module>
  :
      | Malformed<`${Module}.${Extract<keyof Members, MalformedPart>}`>
      | (Module extends MalformedPart ? Malformed<`${Module}.${keyof Members & Key}`> : never)
      | (Kind extends "commands" ? CommandsProblem<Module, Members> : never);

type KeyProblem<
  Kind,
  Table,
  TopKey extends keyof Table = keyof Table,
> = TopKey extends `${string}.${string}`
  ? TopKey extends MalformedName
    ? Malformed<TopKey>
    : Kind extends "commands"
      ? ArePlain<keyof Table[TopKey]> extends true
        ? never
        : EntryProblem<TopKey, Table[TopKey]>
      : never
  : ModuleProblem<Kind, TopKey & Key, Table[TopKey]>;

type Problems<Kind, Table> = string extends keyof Table
  ? "a map cannot have a string index: name its modules"
  :
      | KeyProblem<Kind, Table>
      | `${FlatNames<keyof Table> & NestedNames<Table>} is declared twice: flat, and inside its module`;

type ErrorIfAny<Problem> = [Problem] extends [never] ? unknown : CompileError<Problem>;

/**
 * The constraint on a map of commands. Only a function that is generic over maps needs to name it.
 *
 * @example
 * ```ts
 * import type { CommandMap } from "busmap";
 * const createQuietBus = <Map extends CommandMap<Map>>() => createBus<Map>({ onError() {} });
 * ```
 */
export type CommandMap<Commands> = ErrorIfAny<Problems<"commands", Commands>>;

/**
 * The constraint on a map of events. Only a function that is generic over maps needs to name it.
 *
 * @example
 * ```ts
 * import type { EventMap } from "busmap";
 * const createHub = <Map extends EventMap<Map>>() => createBus<Commands, Map>();
 * ```
 */
export type EventMap<Events> = ErrorIfAny<Problems<"events", Events>>;
