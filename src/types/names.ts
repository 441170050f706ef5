import type { CompileError } from "./support.js";

export type Key = string | number;

/** What `At` finds under `constructor` or `toString` when a map has no such key. */
// biome-ignore lint/complexity/noBannedTypes: `constructor` is declared as Function
export type Inherited = Function;

/**
 * Reads a property without asking for `keyof Table`, which the checker rebuilds on every use.
 * A missing key is `unknown`, and `"1"` finds the numeric key `1`.
 */
export type At<Table, Name extends string> = (Table & AnyKey)[Name];

/** In an intersection, this makes every string a key. The other properties keep their declarations. */
export type AnyKey = { [key: string]: unknown };

export type FlatNames<TopKey> = TopKey extends `${string}.${string}` ? TopKey : never;

export type NestedNames<Table, TopKey extends keyof Table = keyof Table> = TopKey extends unknown
  ? FlatNames<TopKey> extends never
    ? `${TopKey & Key}.${keyof Table[TopKey] & Key}`
    : never
  : never;

/** Every `"module.command"` name in a map. */
// The compiler caches a conditional for each map, but would rebuild a bare `keyof` at every call.
export type CommandName<Commands> = Commands extends unknown
  ? FlatNames<keyof Commands> | NestedNames<Commands>
  : never;

/** Every `"module.event"` name in a map. */
export type EventName<Events> = CommandName<Events>;

export type ModulePart<TopKey> = TopKey extends `${infer Module}.${string}` ? Module : TopKey;
export type MemberPart<Name> = Name extends `${string}.${infer Member}` ? Member : never;

/** A key in both spellings where it is numeric, since `1` and `"1"` name the same thing. */
export type Spellings<Name> = Name extends number
  ? Name | `${Name}`
  : Name extends `${infer Numeric extends number}`
    ? Name | (number extends Numeric ? never : Numeric)
    : Name;

/** Every module in a map. */
export type ModuleName<Commands> = Commands extends unknown
  ? Spellings<ModulePart<keyof Commands>> & Key
  : never;

/** Every module in a map, as text. */
export type ModuleKey<Table> = `${ModulePart<keyof Table> & Key}`;

/** The object that a map nests under a module. It lacks the module's flat names. */
export type NestedMembers<Table, Module extends Key> = At<Table, `${Module}`> & AnyKey;

type FlatModule<TopKey> = TopKey extends `${infer Module}.${string}` ? Module : never;

/** Groups the flat keys by module in one pass. Filtering them for each module is quadratic. */
type FlatMembers<Table> = {
  [TopKey in keyof Table & string as FlatModule<TopKey>]: MemberPart<TopKey>;
};

type OwnKeys<Members> = Members extends Inherited ? never : `${keyof Members & Key}`;

export type MembersOf<Table, Module extends Key> = Module extends unknown
  ? OwnKeys<At<Table, `${Module}`>> | Extract<At<FlatMembers<Table>, `${Module}`>, string>
  : never;

export type NamesIn<Table, Module extends Key> = Module extends unknown
  ? `${Module}.${MembersOf<Table, Module>}`
  : never;

/** A name, `"module.*"` or `"*"`, over a map of commands or of events. */
// The wrapper caches the union, and still accepts a name when the map is generic.
export type Pattern<Table> = {
  all: "*" | CommandName<Table> | `${ModuleName<Table>}.*`;
}[Table extends unknown ? "all" : never];

export type NamesMatching<Table, Scope> = Scope extends "*"
  ? CommandName<Table>
  : Scope extends `${infer Module}.*`
    ? NamesIn<Table, Module>
    : Scope & string;

/**
 * The names in a module, or with `"*"` in the whole map. It is `never` for `any`, which the compiler
 * substitutes for `Module` when it compares two scopes.
 */
export type NamesUnder<Table, Module extends Key> = string extends Module
  ? never
  : NamesMatching<Table, Module extends "*" ? "*" : `${Module}.*`>;

type WhollyIn<Table, Module, Names> = Module extends Key
  ? [NamesIn<Table, Module>] extends [Names]
    ? Spellings<Module>
    : never
  : never;

/** The modules of which the patterns in `Scope` match every name. */
export type ModulesWithin<Table, Scope> = "*" extends Scope
  ? ModuleName<Table>
  : WhollyIn<Table, ModulePart<Scope>, NamesMatching<Table, Scope>>;

/** The modules of which the patterns in `Scope` match at least one name. */
export type ModulesMatching<Table, Scope> = "*" extends Scope
  ? ModuleName<Table>
  : Spellings<ModulePart<Scope>>;

type MatchedMember<Module extends Key, Scope> = Scope extends `${Module}.${infer Member}`
  ? Member extends "*"
    ? string
    : Member
  : never;

/** The members of a module that the patterns in `Scope` match. */
export type MembersMatching<Table, Module extends Key, Scope> = "*" extends Scope
  ? MembersOf<Table, Module>
  : MembersOf<Table, Module> & MatchedMember<Module, Scope>;

type Mistake<Name, Known> = Name extends unknown
  ? string extends Name
    ? "misspelt"
    : [Known] extends ["*"]
      ? "noMap"
      : Name extends `${string}.${string}`
        ? "misspelt"
        : [Extract<Known, `${Name & Key}.${string}`>] extends [never]
          ? "misspelt"
          : "oneLevel"
  : never;

interface Hints<Name> {
  misspelt: never;
  noMap: string &
    CompileError<"the map is empty: give it to createBus<Commands, Events>, ModuleOf or createQueue">;
  oneLevel: string & CompileError<`${Name & Key} reads as a module, and a name is module.name`>;
}

/** The type that a wrong name is reported against: the known names, or a more helpful message. */
export type Expected<Name, Known> = {
  expanded:
    | { known: Known }["misspelt" extends Mistake<Name, Known> ? "known" : never]
    | Hints<Name>[Mistake<Name, Known>];
}["expanded"];

/**
 * The parameter type for a name. Signatures constrain `Name` to `string` and check it here: with
 * the union of names as the constraint, the checker scans every payload at each call, and blames a
 * misspelt name on the other arguments.
 */
export type OneOf<Name, Known> = IsIn<Name, Known> extends true ? Name : Expected<Name, Known>;

/** Whether `Name` is one name, not a union. */
export type IsOne<Name, All = Name> = Name extends unknown ? IsIn<All, Name> : never;

/** The parameter type for a name, or a list of them. */
export type OneOrMore<Name, Known> =
  IsIn<Name, Known> extends true
    ? Name | readonly Name[]
    : Expected<Name, Known> | readonly Expected<Name, Known>[];

/** Whether every name is known. `& {}` stops distribution, and is cheaper than a tuple. */
export type IsIn<Name, Known> = Name & {} extends Known ? true : false;
