import { check } from "../errors/raise.js";
import { checkPattern } from "../support/names.js";
import { isSchema, type Schema } from "../support/standard-schema.js";
import type { Unchecked } from "./options.js";

/**
 * Exposes a command with no schema: its handler gets whatever the caller sent.
 *
 * @example
 * ```ts
 * import { createGateway, unchecked } from "busmap/gateway";
 * createGateway(bus, { expose: { "student.list": unchecked } });
 * ```
 */
export const unchecked: Unchecked = { "~unchecked": true };

export type Guard = Schema | Unchecked;

/** Reads a table of guards, refusing a malformed pattern or anything but a schema or `unchecked`. */
export function readGuards(table: object): Map<string, Guard> {
  const guards = new Map<string, Guard>(Object.entries(table));
  for (const [pattern, guard] of guards) {
    const fits = isSchema(guard) || guard?.["~unchecked"] === true;
    check(fits, checkPattern(pattern), "needs a Standard Schema, or unchecked");
  }
  return guards;
}
