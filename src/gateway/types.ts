import type { CallInfo } from "../types/call.js";
import type { SendOptions } from "../types/send-args.js";
import type { None } from "../types/support.js";
import type { Reply } from "../wire/reply.js";

/**
 * Sends a call to a gateway, and resolves with the reply. If it throws, the call fails with
 * `UNAVAILABLE`.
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
  /** After an abort, answers only when the handler has ended. Use it in a server that counts running calls. */
  readonly waitForHandler?: boolean | undefined;
}

/**
 * Checks untrusted input, and passes it to the exposed commands of a bus.
 *
 * @example
 * ```ts
 * const reply = await gateway.dispatch({ module: "student", command: "add", payload: { name: "Ada" } });
 * if (!reply.ok) console.log(reply.error.code);
 * ```
 */
export interface Gateway<Context = None> {
  /** Runs `{ name, payload }` or `{ module, command, payload }`. Accepts any value, and never rejects. */
  readonly dispatch: (request: unknown, options?: DispatchOptions<Context>) => Promise<Reply>;
  /** The names and aliases that it answers now, and `"module.*"` where a fallback serves any name. */
  readonly routes: () => string[];
  /**
   * Turns a server's own error into a reply that is safe to send. It calls `onError` as `dispatch`
   * does.
   */
  readonly refuse: (error: unknown, name: string) => Reply;
}
