import type { Schema } from "../support/standard-schema.js";
import type { PayloadOf } from "../types/commands.js";
import type { NamesMatching, OneOrMore } from "../types/names.js";
import { selectCommands } from "./read-contract.js";
import type { CommandsOf, PatternOf } from "./types.js";

type SchemasOf<Commands, Scope> = Commands extends unknown
  ? { [Name in NamesMatching<Commands, Scope>]: Schema<unknown, PayloadOf<Commands, Name>> }
  : never;

const NO_PAYLOAD = {
  "~standard": { version: 1, vendor: "busmap", validate: () => ({ value: undefined }) },
};

/**
 * Returns the payload schema of each matching command, by name, for a gateway's `expose`.
 *
 * @example
 * ```ts
 * import { type CommandsOf, defineContract, schemasOf } from "busmap/contract";
 * import { createGateway } from "busmap/gateway";
 * import { z } from "zod";
 * const contract = defineContract({ "student.add": { payload: z.object({ name: z.string() }) } });
 * const school = createBus<CommandsOf<typeof contract>>();
 * createGateway(school, { expose: schemasOf(contract, ["student.*"]) });
 * ```
 */
export function schemasOf<Contract extends object, Scope extends string = never>(
  contract: Contract,
  patterns: OneOrMore<Scope, PatternOf<Contract>>,
): NoInfer<SchemasOf<CommandsOf<Contract>, Scope>> {
  const commands = selectCommands("schemasOf", contract, patterns);
  const schemas = commands.map(({ name, payload }) => [name, payload ?? NO_PAYLOAD]);
  return Object.fromEntries(schemas);
}
