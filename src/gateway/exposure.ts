import { check } from "../errors/raise.js";
import { checkPattern } from "../support/names.js";
import { isSchema } from "../support/standard-schema.js";
import type { PayloadSchema, Unchecked } from "./options.js";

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

/** Reads `expose`. Refuses a malformed pattern, and any value but a schema or `unchecked`. */
export function readExposed(table: object): Map<string, PayloadSchema> {
  const schemas = new Map<string, PayloadSchema>(Object.entries(table));
  for (const [pattern, schema] of schemas) {
    const fits = isSchema(schema) || schema?.["~unchecked"] === true;
    check(fits, checkPattern(pattern), "needs a Standard Schema, or unchecked");
  }
  return schemas;
}
