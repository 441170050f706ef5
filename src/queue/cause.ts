import { isBusError } from "../errors/bus-error.js";
import type { Cause } from "./dead-letter-types.js";

/** Any thrown value as text, of which the message and the stack each keep `length` characters. */
export function toCause(thrown: unknown, length: number): Cause {
  // That code only says to see the cause.
  const real = (isBusError(thrown, "HANDLER_FAILED") && thrown.cause) || thrown;
  const { name, message, stack } = Object(real) as Record<string, unknown>;
  const shown = (): unknown => (typeof real === "object" ? JSON.stringify(real) : real);
  return {
    name: typeof name === "string" ? name.slice(0, 100) : typeof real,
    message: String(message ?? shown()).slice(0, length),
    ...(typeof stack === "string" && { stack: stack.slice(0, length) }),
  };
}
