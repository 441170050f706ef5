// The compile-time checks of a contract. `readContract` applies the same rules at run time.
import type { ErrorCode } from "../errors/codes.js";
import type { Inherited, Key } from "../types/names.js";
import type { CompileError } from "../types/support.js";
import type { EventMap } from "../types/valid-map.js";
import type {
  RouteProblem,
  RouteText,
  StatusProblem,
  SuccessStatus,
  UnknownParameters,
} from "./routes/valid-route.js";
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

type UnknownKeyProblem<Name extends string, Unknown extends Key, Value> = [
  Extract<Value, NotATable>,
  keyof Value,
] extends [never, Part]
  ? `${Name} holds ${Unknown}, a third level: a name is module.name`
  : `${Name} has the key ${Unknown}, but a command has only description, route, status, payload, result and errors`;

interface PartProblems<Name extends string, Entry, Value> {
  description: [Value] extends [string | undefined]
    ? never
    : `${Name} needs text as its description`;
  route: RouteProblem<Name, Entry, Value>;
  status: StatusProblem<Name, Entry, Value>;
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
    ? PartProblems<Name, Entry, Entry[Written]>[Written]
    : UnknownKeyProblem<Name, Written & Key, Entry[Written]>;

type OneLevel<Module extends Key> =
  `${Module} has one level: a name is module.name, and a key with no dot is a module`;

/** `ping: { result: schema }` looks like a module with a broken command, so report the real mistake. */
type MemberProblem<Module extends Key, Member, Entry> =
  EntryProblem<`${Module}.${Member & Key}`, Entry> extends infer Problem
    ? Problem extends unknown
      ? Member extends Part
        ? OneLevel<Module>
        : Problem
      : never
    : never;

interface ValidParts {
  description: string | undefined;
  route: RouteText;
  status: SuccessStatus;
  payload: Typed;
  result: Typed | StreamOf<unknown>;
  errors: { [code: string]: Typed | null; [code: number]: never } & { [Code in ErrorCode]?: never };
}

/** The type of a valid command with these keys. The compiler caches it for each set of keys. */
type ValidEntryWith<Keys> = [Keys] extends [never]
  ? never
  : [Keys] extends [Part]
    ? Pick<ValidParts, Keys | ("status" extends Keys ? "route" : never)>
    : never;

/** A valid command costs one comparison. Only an invalid one is examined key by key. */
type InvalidEntry<Entry> =
  Entry extends ValidEntryWith<keyof Entry>
    ? "route" extends keyof Entry
      ? UnknownParameters<Entry>
      : never
    : EntryProblem<string, Entry>;

type InvalidMembers<Members> = Members extends NotATable
  ? true
  : InvalidEntry<Members[keyof Members]>;

type InvalidEntries<
  Contract,
  TopKey extends keyof Contract = keyof Contract,
> = TopKey extends `${string}.${string}`
  ? InvalidEntry<Contract[TopKey]>
  : InvalidMembers<Contract[TopKey]>;

type ErrorIfAny<Problem> = [Problem] extends [never] ? unknown : CompileError<Problem>;

type EntryErrors<Name extends string, Entry> = Entry extends NotATable
  ? ErrorIfAny<EntryProblem<Name, Entry>>
  : { [Written in keyof Entry]: ErrorIfAny<EntryProblem<Name, Entry, Written>> };

/** `status` and `route` are also likely names of commands, whose own mistakes must be reported. */
type PartsLike<Value> = Value extends NotATable ? Part : Exclude<Part, "route" | "status">;

type ModuleErrors<Module extends Key, Members> = Members extends NotATable
  ? CompileError<OneLevel<Module>>
  : {
      [Member in keyof Members]: Member extends PartsLike<Members[Member]>
        ? ErrorIfAny<MemberProblem<Module, Member, Members[Member]>>
        : EntryErrors<`${Module}.${Member & Key}`, Members[Member]>;
    };

/** Puts each error where its mistake is written. This is evaluated only for an invalid contract. */
type ContractErrors<Contract> = {
  [TopKey in keyof Contract]: TopKey extends `${string}.${string}`
    ? EntryErrors<TopKey, Contract[TopKey]>
    : ModuleErrors<TopKey & Key, Contract[TopKey]>;
};

interface Parts {
  /** What the command does, for documents and tools. */
  description?: unknown;
  /** A method and a path, such as `"GET /articles/:slug"`. Each parameter is a key of the payload. */
  route?: RouteText;
  /** The status of a success on the route. By default it is 200, or 204 if there is no result. */
  status?: SuccessStatus;
  /** The schema of the payload. */
  payload?: unknown;
  /** The schema of the result, or `streamOf` the schema of an item. */
  result?: unknown;
  /** For each declared code, the schema of its data, or `null`. */
  errors?: unknown;
}

/** Any object. The other members let an editor complete a command's keys. */
export type Outline =
  | object
  | { [name: `${string}.${string}`]: Parts }
  | { [module: string]: { [member: string]: Parts } };

/** `Contract` if it is valid, or else a type that reports the mistakes. Its names follow a map's rules. */
export type ValidContract<Contract> = [InvalidEntries<Contract>] extends [never]
  ? unknown extends EventMap<Contract>
    ? Contract
    : NoInfer<EventMap<Contract>>
  : NoInfer<ContractErrors<Contract>>;
