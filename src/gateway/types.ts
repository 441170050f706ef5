import type { CallInfo } from "../types/call.js";
import type { SendOptions } from "../types/send-args.js";
import type { None } from "../types/support.js";
import type { Reply } from "../wire/reply.js";

/**
 * Carries a call to a gateway and brings back its reply. A throw becomes `UNAVAILABLE`.
 *
 * @example
 * ```ts
 * const inProcess: import("busmap/gateway").Transport = ({ name, payload, signal }) =>
 *   gateway.dispatch({ name, payload }, { signal });
 * ```
 */
export type Transport<Context = unknown> = (call: CallInfo<Context>) => Promise<Reply>;

/** The second argument of `dispatch`. */
export interface DispatchOptions<Context = None> extends SendOptions<Context> {
  /** After an abort, answer only once the handler has ended. For servers that count running calls. */
  readonly waitForHandler?: boolean | undefined;
}

/**
 * The guarded door to a bus.
 *
 * @example
 * ```ts
 * const reply = await gateway.dispatch({ module: "student", command: "add", payload: { name: "Ada" } });
 * if (!reply.ok) console.log(reply.error.code);
 * ```
 */
export interface Gateway<Context = None> {
  /** Runs `{ name, payload }` or `{ module, command, payload }`. Takes anything; never rejects. */
  readonly dispatch: (request: unknown, options?: DispatchOptions<Context>) => Promise<Reply>;
  /** The names and aliases that it answers now, and `"module.*"` where a fallback takes any. */
  readonly routes: () => string[];
  /** For servers: turns their own failure into a safe reply, and tells `onError` as `dispatch` does. */
  readonly refuse: (error: unknown, name: string) => Reply;
}
