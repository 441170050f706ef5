import { check, errorAbout } from "../errors/raise.js";
import { isStream } from "../support/streams.js";
import { isNodeStream, isWebStream, wrapStream } from "../support/wrap-stream.js";
import type { ValueOf } from "../types/commands.js";
import type { IfDeclared } from "../types/declared-errors.js";
import type { NameAlone, PayloadArgument, SendOptions } from "../types/send-args.js";
import type { Send } from "../types/sender.js";
import { isDeclaredBy } from "./is-declared-error.js";
import type { Options, RunningCall } from "./runtime.js";

interface OuterCall<Commands, Name, Context> {
  readonly name: Name;
  readonly command: string;
  readonly send: Send<Commands, Context>;
}

/**
 * Like `call.send`, but the inner command's declared errors become the outer command's. It
 * compiles only if the outer command declares them all.
 *
 * @example
 * ```ts
 * import { forward } from "busmap";
 * const school = createBus<{
 *   "seat.take": { payload: number; errors: { FULL: void } };
 *   "student.enrol": { payload: { room: number }; errors: { FULL: void } };
 * }>();
 * school.handle("student.enrol", ({ room }, call) => forward(call, "seat.take", room));
 * ```
 */
export function forward<Commands, Outer extends string, Context, Name extends string>(
  call: OuterCall<Commands, Outer, Context>,
  name: IfDeclared<NoInfer<Commands>, NoInfer<Outer>, Name>,
  payload: PayloadArgument<NoInfer<Commands>, Name>,
  options?: SendOptions<NoInfer<Context>>,
): Promise<ValueOf<Commands, Name>>;
/** Forwards to a command that needs no payload. */
export function forward<Commands, Outer extends string, Context, Name extends string>(
  call: OuterCall<Commands, Outer, Context>,
  name: IfDeclared<NoInfer<Commands>, NoInfer<Outer>, Name, NameAlone<NoInfer<Commands>, Name>>,
): Promise<ValueOf<Commands, Name>>;
export async function forward(
  outer: object,
  name: string,
  payload?: unknown,
  options?: Options,
): Promise<unknown> {
  const call = outer as RunningCall | undefined;
  check(call?.command, "forward", "needs a handler's call as its first argument");
  const adopt = (cause: unknown): unknown => {
    if (!isDeclaredBy(name, cause)) return cause;
    const { code, data } = cause;
    return errorAbout(code, call.name, `failed with ${code}`, { data, cause });
  };
  const result = await call
    .send(name, payload, options)
    .catch((error) => Promise.reject(adopt(error)));
  if (!isStream(result) || isNodeStream(result) || isWebStream(result)) return result;
  return wrapStream(result, { mapError: adopt });
}
