// A registered symbol, so that two copies of the package know each other's errors.
const brand = Symbol.for("busmap.error");

/**
 * A failure with a code: one of busmap's own, or one that a command declares.
 *
 * @example
 * ```ts
 * import { BusError } from "busmap";
 * bus.use("pay.*", async (call) => {
 *   throw new BusError("UNAVAILABLE", call.name, "Payments are paused. Try again at noon.");
 * });
 * ```
 */
export class BusError<Code extends string = string, Data = unknown> extends Error {
  declare readonly code: Code;
  /** The command, event or pattern that the error is about. */
  declare readonly command: string;
  declare readonly data: Data;
  declare readonly cause?: unknown;

  constructor(
    code: Code,
    command: string,
    message: string,
    details?: { readonly data?: Data; readonly cause?: unknown },
  ) {
    super(message, details);
    Object.assign(this, { name: "BusError", code, command, data: details?.data });
    // So that an outcome says what went wrong once it is JSON.
    Object.defineProperty(this, "message", { enumerable: true });
  }

  /** @internal */
  get [brand](): true {
    return true;
  }
}

/**
 * Whether a value is a `BusError`, with `code` if given. It also recognises an error from another
 * copy of busmap.
 *
 * @example
 * ```ts
 * import { isBusError } from "busmap";
 * await bus.send("student.list").catch((error) => {
 *   if (!isBusError(error, "NO_HANDLER")) throw error;
 * });
 * ```
 */
export function isBusError<Code extends string = string>(
  value: unknown,
  code?: Code,
): value is BusError<Code> {
  const error = value as BusError | null | undefined;
  return error?.[brand] === true && (code === undefined || error.code === code);
}
