import { check } from "../errors/raise.js";
import { isSchema, parse, type Schema } from "../support/standard-schema.js";
import type { CallInfo } from "../types/call.js";

type CallWith<Value> = CallInfo & { readonly payload: Value };

/**
 * Checks a command's payload against a Standard Schema. The handler gets the parsed value.
 *
 * @example
 * ```ts
 * import { validate } from "busmap/middleware";
 * import { z } from "zod";
 * bus.use("student.add", validate({ payload: z.object({ name: z.string().trim().min(1) }) }));
 * ```
 */
export function validate<Sent, Parsed>(schemas: {
  readonly payload: Schema<Sent, Parsed>;
  readonly result?: undefined;
}): <Given>(
  call: CallWith<Sent>,
  next: (changes: { readonly payload: Parsed }) => Promise<Given>,
) => Promise<Given>;
/** Checks a command's result against a Standard Schema. The caller gets the parsed value. */
export function validate<Returned, Given>(schemas: {
  readonly payload?: undefined;
  readonly result: Schema<Returned, Given>;
}): (call: CallInfo, next: () => Promise<Returned>) => Promise<Given>;
/** Checks a command's payload and its result against Standard Schemas. */
export function validate<Sent, Parsed, Returned, Given>(schemas: {
  readonly payload: Schema<Sent, Parsed>;
  readonly result: Schema<Returned, Given>;
}): (
  call: CallWith<Sent>,
  next: (changes: { readonly payload: Parsed }) => Promise<Returned>,
) => Promise<Given>;
export function validate(schemas: {
  readonly payload?: Schema | undefined;
  readonly result?: Schema | undefined;
}): (
  call: CallInfo,
  next: (changes: { payload: unknown }) => Promise<unknown>,
) => Promise<unknown> {
  const { payload, result } = schemas ?? {};
  const given = [payload, result].filter((schema) => schema !== undefined);
  check(
    given.length && given.every(isSchema),
    "validate",
    "needs a Standard Schema as payload or result",
  );

  return async (call, next) => {
    const value = await next({
      payload: payload ? await parse(payload, call.payload, "payload", call.name) : call.payload,
    });
    return result ? parse(result, value, "result", call.name) : value;
  };
}
