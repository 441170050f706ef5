import { readContract } from "./read-contract.js";
import type { WhileInferring } from "./types.js";
import type { Outline, ValidContract } from "./valid-contract.js";

/**
 * Checks a map of commands that is written as a value, with Standard Schemas, and returns it.
 *
 * @example
 * ```ts
 * import { type CommandsOf, defineContract } from "busmap/contract";
 * import { z } from "zod";
 * const contract = defineContract({
 *   student: {
 *     add: { payload: z.object({ name: z.string() }), result: z.number(), errors: { FULL: null } },
 *   },
 * });
 * const school = createBus<CommandsOf<typeof contract>>();
 * ```
 */
export function defineContract<Contract extends Outline>(
  contract: ValidContract<Contract> | WhileInferring<Contract, Outline>,
): Contract {
  readContract("defineContract", contract);
  return contract as Contract;
}
