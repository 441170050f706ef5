import { errorAbout } from "../errors/raise.js";
import { checkOptionalFunction } from "../support/options.js";
import type { Schema } from "../support/standard-schema.js";
import type { ConversionOptions } from "./json-schema/convert.js";
import { type Described, describeSchema, toStandalone } from "./json-schema/describe-schema.js";
import { type JsonSchema, mapValues } from "./json-schema/keywords.js";
import type { Describers } from "./json-schema/link.js";
import { type Command, selectCommands } from "./read-contract.js";
import type { PatternOf } from "./types.js";

/** The schemas in a contract that have no Standard JSON Schema. */
type Unconverted<Value> = Value extends { readonly "~standard": infer Standard }
  ? Standard extends { readonly jsonSchema: object }
    ? never
    : Value
  : Value extends object
    ? Unconverted<Value[keyof Value]>
    : never;

/** The second argument of `describeCommands`. */
export interface DescribeOptions<Contract> {
  /** The names and patterns to describe; all by default. */
  readonly only?: PatternOf<Contract> | readonly PatternOf<Contract>[] | undefined;
  /** Converts each schema that has no Standard JSON Schema. valibot's function can be passed as it is. */
  readonly toJsonSchema?:
    | ((schema: Unconverted<Contract>, options: ConversionOptions) => object)
    | undefined;
  /**
   * Describes a part that would otherwise be refused, such as a `z.custom` or a transform, at any
   * depth. `schema` is the library's own object for that part. Return `undefined` to refuse it.
   */
  readonly override?:
    | ((schema: object, options: { readonly io: "input" | "output" }) => JsonSchema | undefined)
    | undefined;
}

/** One command, as a client that uses plain JSON sees it. Each schema is complete by itself. */
export interface CommandDescription {
  readonly name: string;
  readonly description: string | undefined;
  readonly payload: JsonSchema | undefined;
  /** For a stream, the schema of each item. */
  readonly result: JsonSchema | undefined;
  /** The schema of each declared error's data, or `null` where it has none. */
  readonly errors: { readonly [code: string]: JsonSchema | null };
  readonly stream: boolean;
}

export interface DescribedCommand extends Pick<Command, "name" | "description" | "stream"> {
  readonly payload: Described | undefined;
  readonly result: Described | undefined;
  readonly errors: Record<string, Described | null>;
}

/** Describes one schema of `name`. If that is impossible, the error names the part and the cause. */
export function describePart(
  name: string,
  part: string,
  schema: Schema,
  describers: Describers,
): Described {
  try {
    return describeSchema(schema, part === "payload" ? "input" : "output", describers);
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, "");
    const problem = `cannot have its ${part} described: ${reason}`;
    throw errorAbout("INVALID_ARGUMENT", name, problem, { cause });
  }
}

export function describeCommand(command: Command, describers: Describers): DescribedCommand {
  const { name, description, payload, result, stream, errors } = command;
  return {
    name,
    description,
    payload: payload && describePart(name, "payload", payload, describers),
    result: result && describePart(name, "result", result, describers),
    stream,
    errors: mapValues(
      Object.fromEntries(errors),
      (data, code) => data && describePart(name, `error ${code}`, data, describers),
    ),
  };
}

/** Checks the options, and lists the commands that `only` selects. `owner` is the public function. */
export function readDescribeOptions<Contract>(
  owner: string,
  contract: Contract,
  { only, toJsonSchema, override }: DescribeOptions<Contract>,
): { readonly commands: Command[]; readonly describers: Describers } {
  checkOptionalFunction(owner, "toJsonSchema", toJsonSchema);
  checkOptionalFunction(owner, "override", override);
  return {
    commands: selectCommands(owner, contract, only === undefined ? ["*"] : only),
    describers: { toJsonSchema, override } as Describers,
  };
}

/**
 * Lists the commands with JSON Schemas of their payloads, results and errors, for tools and forms.
 *
 * @example
 * ```ts
 * import { defineContract, describeCommands } from "busmap/contract";
 * import { z } from "zod";
 * const contract = defineContract({ "student.add": { payload: z.object({ name: z.string() }) } });
 * for (const { name, payload } of describeCommands(contract)) console.log(name, payload);
 * ```
 */
export function describeCommands<Contract extends object>(
  contract: Contract,
  options?: DescribeOptions<NoInfer<Contract>>,
): CommandDescription[] {
  const { commands, describers } = readDescribeOptions("describeCommands", contract, options ?? {});
  const described = commands.map((command) => describeCommand(command, describers));
  return described.map((command) => ({
    ...command,
    payload: command.payload && toStandalone(command.payload),
    result: command.result && toStandalone(command.result),
    errors: mapValues(command.errors, (data) => data && toStandalone(data)),
  }));
}
