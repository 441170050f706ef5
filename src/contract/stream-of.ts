import { check } from "../errors/raise.js";
import { isSchema, type Schema } from "../support/standard-schema.js";
import type { StreamOf } from "./types.js";

/**
 * Declares a result that is a stream: an `AsyncIterable` of items that fit the schema.
 *
 * @example
 * ```ts
 * import { defineContract, streamOf } from "busmap/contract";
 * import { z } from "zod";
 * defineContract({ "chat.answer": { payload: z.string(), result: streamOf(z.string()) } });
 * ```
 */
export function streamOf<Item extends Schema>(item: Item): StreamOf<Item> {
  check(isSchema(item), "streamOf", "needs a Standard Schema for its items");
  return { "~item": item };
}

export function isStreamOf(value: unknown): value is StreamOf<Schema> {
  return isSchema((value as StreamOf<unknown> | undefined)?.["~item"]);
}
