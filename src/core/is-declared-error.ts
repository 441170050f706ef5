import { type BusError, isBusError } from "../errors/bus-error.js";
import { isBuiltInCode } from "../errors/codes.js";
import type { ErrorsOf } from "../types/commands.js";
import type { CommandName, OneOf } from "../types/names.js";
import type { DeclaredErrors } from "../types/outcome.js";
import type { Send } from "../types/sender.js";

export function isDeclaredBy(name: unknown, value: unknown): value is BusError {
  return isBusError(value) && value.command === name && !isBuiltInCode(value.code);
}

/**
 * Whether a caught value is one of a command's declared errors. Use it where `trySend` does not
 * help, such as in the loop over a stream. The first argument only supplies the map.
 *
 * @example
 * ```ts
 * import { isDeclaredError } from "busmap";
 * await bus.send("student.add", { name: "Ada" }).catch((error) => {
 *   if (isDeclaredError(bus, "student.add", error)) console.log(error.data.id);
 * });
 * ```
 */
export function isDeclaredError<Commands, Context, Name extends string>(
  _sender: { readonly send: Send<Commands, Context> },
  name: OneOf<Name, CommandName<NoInfer<Commands>>>,
  value: unknown,
): value is DeclaredErrors<ErrorsOf<Commands, Name>> {
  return isDeclaredBy(name, value);
}
