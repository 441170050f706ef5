import { BusError, isBusError } from "../errors/bus-error.js";
import { parse, type Schema } from "../support/standard-schema.js";
import type { CallInfo } from "../types/call.js";
import type { AnyMiddleware } from "../types/middleware.js";
import { type Next, openChecked } from "./checked-stream.js";
import { type Command, readContract } from "./read-contract.js";

/** Where no schema is declared, no value leaves. */
function parseOrDrop(schema: Schema | null | undefined, value: unknown, name: string): unknown {
  return schema ? parse(schema, value, "result", name) : undefined;
}

/** Throws a declared error with its data parsed, and anything else as it is. */
async function rethrowChecked({ name, errors }: Command, thrown: unknown): Promise<never> {
  if (!isBusError(thrown) || thrown.command !== name || !errors.has(thrown.code)) throw thrown;
  const { code, message, stack } = thrown;
  const data = await parseOrDrop(errors.get(code), thrown.data, name);
  if (data === thrown.data) throw thrown;
  // A copy, since a handler may throw one error many times.
  const details = { data, ...("cause" in thrown && { cause: thrown.cause }) };
  throw Object.assign(new BusError(code, name, message, details), { stack });
}

function runChecked(command: Command, call: CallInfo, next: Next): Promise<unknown> {
  const value = (given: unknown): unknown => parseOrDrop(command.result, given, command.name);
  const failure = (thrown: unknown): Promise<never> => rethrowChecked(command, thrown);
  return command.stream ? openChecked(call, next, { value, failure }) : next().then(value, failure);
}

/**
 * Middleware that parses each result, stream item and declared error's data with the contract's
 * schema, and passes on what that gives. A refusal is `INVALID_RESULT`.
 *
 * @example
 * ```ts
 * import { checkResults, defineContract } from "busmap/contract";
 * import { z } from "zod";
 * const contract = defineContract({ "student.delete": { result: z.boolean() } });
 * bus.use(checkResults(contract));
 * ```
 */
export function checkResults(contract: object): AnyMiddleware {
  const commands = readContract("checkResults", contract);
  return (call, next) => {
    const command = commands.get(call.name);
    return command ? (runChecked(command, call, next) as ReturnType<typeof next>) : next();
  };
}
