// Checks a contract at run time, and lists its commands. `valid-contract.ts` applies the same rules
// at compile time, with the same messages.
import { isBuiltInCode } from "../errors/codes.js";
import { check } from "../errors/raise.js";
import { checkPattern, isName, patternsOf } from "../support/names.js";
import { isSchema, type Schema } from "../support/standard-schema.js";
import { MALFORMED_ROUTE, parseRoute, type Route } from "./routes/route.js";
import { isStreamOf } from "./stream-of.js";
import type { StreamOf } from "./types.js";

interface Entry {
  readonly description?: string;
  readonly route?: string;
  readonly status?: number;
  readonly payload?: Schema;
  readonly result?: Schema | StreamOf<Schema>;
  readonly errors?: Record<string, Schema | null>;
}

/** One command of a contract, however it was written. */
export interface Command {
  readonly name: string;
  readonly description: string | undefined;
  readonly route: Route | undefined;
  /** The status of a success on the route, if the contract states one. */
  readonly status: number | undefined;
  readonly payload: Schema | undefined;
  /** For a stream, the schema of each item. */
  readonly result: Schema | undefined;
  /** Whether there is a result, and its schema allows more than `undefined`. */
  readonly hasResult: boolean;
  readonly stream: boolean;
  readonly errors: ReadonlyMap<string, Schema | null>;
}

const PARTS = ["description", "route", "status", "payload", "result", "errors"];

const ONE_LEVEL = "has one level: a name is module.name, and a key with no dot is a module";
const MALFORMED = "must be module.name: two non-empty levels with no other . or *";
const TWICE = "is declared twice: flat, and inside its module";

function isRecord(value: unknown): value is Record<string, unknown> {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && !isSchema(value) && !isStreamOf(value);
}

function isSuccessStatus(value: unknown): boolean {
  return typeof value === "number" && Number.isInteger(value) && value >= 200 && value <= 299;
}

function codeProblem([code, data]: [string, unknown]): string | false {
  if (isBuiltInCode(code)) return `declares the error ${code}, which is a built-in code`;
  return (
    data !== null && !isSchema(data) && `needs a Standard Schema, or null, for the error ${code}`
  );
}

function partProblem([part, value]: [string, unknown]): string | false | undefined {
  switch (part) {
    case "description":
      return value !== undefined && typeof value !== "string" && "needs text as its description";
    case "route":
      return value !== undefined && typeof value !== "string" && MALFORMED_ROUTE;
    case "status":
      return value !== undefined && !isSuccessStatus(value) && "needs a status from 200 to 299";
    case "payload":
      return !isSchema(value) && "needs a Standard Schema as its payload";
    case "result":
      if (isSchema(value) || isStreamOf(value)) return false;
      return "needs a Standard Schema, or streamOf one, as its result";
    case "errors":
      if (!isRecord(value)) return "must give its errors as { CODE: schema }";
      return Object.entries(value).map(codeProblem).find(Boolean);
    default:
      return isRecord(value) && Object.keys(value).every((key) => PARTS.includes(key))
        ? `holds ${part}, a third level: a name is module.name`
        : `has the key ${part}, but a command has only description, route, status, payload, result and errors`;
  }
}

/** The first thing that is wrong with a command, if any. */
function entryProblem(entry: unknown): string | undefined {
  if (!isRecord(entry)) return "must be { description, payload, result, errors }";
  return Object.entries(entry).map(partProblem).find(Boolean) || undefined;
}

/** Where zod 4, zod 3, valibot, arktype and Effect state what kind of schema this is. */
interface SchemaKind {
  readonly _zod?: { readonly def: SchemaKind };
  readonly _def?: { readonly typeName?: string };
  readonly ast?: { readonly _tag?: string };
  readonly type?: unknown;
  readonly expression?: unknown;
  readonly checks?: readonly unknown[];
  readonly pipe?: unknown;
  readonly innerType?: object;
}

/** Whether a schema is only `void` or `undefined`, with no check or transform that must run. */
function isVoid(schema: object): boolean {
  const { _zod, _def, ast, type, expression, checks, pipe, innerType } = schema as SchemaKind;
  if (_zod) return isVoid(_zod.def);
  const kind = _def?.typeName ?? ast?._tag ?? expression ?? type;
  if (checks?.length || Array.isArray(pipe)) return false;
  if (kind === "optional" && innerType) return isVoid(innerType);
  return typeof kind === "string" && /^(Zod)?(void|undefined)(Keyword)?$/i.test(kind);
}

function readCommand(name: string, entry: unknown): Command {
  check(isName(name), name, MALFORMED);
  const problem = entryProblem(entry);
  check(!problem, name, problem ?? "");
  const { description, route, status, payload, result, errors = {} } = entry as Entry;
  const stream = isStreamOf(result);
  const hasResult = stream || (result !== undefined && !isVoid(result));
  check(status === undefined || route !== undefined, name, "has a status, but no route");
  const forbidsBody = status === 204 || status === 205;
  check(!forbidsBody || !hasResult, name, `has a result, but the status ${status} has no body`);
  return {
    name,
    description,
    route: route === undefined ? undefined : parseRoute(name, route),
    status,
    // JSON has no `undefined`, so a client could send nothing that such a schema accepts.
    payload: payload && !isVoid(payload) ? payload : undefined,
    result: stream ? result["~item"] : result,
    hasResult,
    stream,
    errors: new Map(Object.entries(errors)),
  };
}

function readModule(module: string, members: unknown): Command[] {
  check(isRecord(members), module, ONE_LEVEL);
  return Object.entries(members).map(([member, entry]) => {
    // `status` and `route` are also likely names of commands, whose own mistakes must be reported.
    const isPart =
      member === "route" || member === "status" ? !isRecord(entry) : PARTS.includes(member);
    check(!isPart || !entryProblem(entry), module, ONE_LEVEL);
    return readCommand(`${module}.${member}`, entry);
  });
}

/** A contract's commands by name, in the order written. A wrong contract is `INVALID_ARGUMENT`. */
export function readContract(owner: string, contract: unknown): Map<string, Command> {
  check(isRecord(contract), owner, "needs a contract: an object of modules or names");
  const commands = new Map<string, Command>();
  for (const [key, value] of Object.entries(contract)) {
    for (const command of key.includes(".") ? [readCommand(key, value)] : readModule(key, value)) {
      check(!commands.has(command.name), command.name, TWICE);
      commands.set(command.name, command);
    }
  }
  return commands;
}

/** The commands that match any of the patterns. A name or module that the contract lacks is refused. */
export function selectCommands(owner: string, contract: unknown, given: unknown): Command[] {
  const patterns = typeof given === "string" ? [given] : given;
  const commands = [...readContract(owner, contract).values()];
  check(Array.isArray(patterns), owner, 'needs a pattern such as "student.*", or a list of them');
  const known = new Set(["*", ...commands.flatMap(({ name }) => patternsOf(name))]);
  for (const pattern of patterns)
    check(known.has(checkPattern(pattern)), pattern, "matches no command of the contract");
  const chosen = new Set(patterns);
  return commands.filter(({ name }) => patternsOf(name).some((pattern) => chosen.has(pattern)));
}
