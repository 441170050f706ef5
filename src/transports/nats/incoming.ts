import type { DispatchOptions, Gateway, Reply } from "../../gateway/types.js";
import type { ContextPatch } from "../../types/send-args.js";
import type { Awaitable } from "../../types/support.js";
import { header, type Message, payloadOf } from "./messages.js";

/**
 * What a `context` function is told about a NATS message.
 *
 * @example
 * ```ts
 * const context = ({ headers }: import("busmap/nats").IncomingMessage) => ({
 *   user: headers.get("user") ?? "guest",
 * });
 * ```
 */
export interface IncomingMessage {
  readonly name: string;
  /** Read in any letter case, like those of a `Request`. */
  readonly headers: { get(name: string): string | null };
}

export type ContextSource<Context> = (
  message: IncomingMessage,
) => Awaitable<ContextPatch<Context> | void>;

interface Receiver<Context> {
  readonly gateway: Gateway<Context>;
  /** The most that a payload may expand to. */
  readonly maxBytes: () => number;
  readonly context: ContextSource<Context> | undefined;
}

/** Takes a message through the gateway. It never rejects. */
export async function dispatchMessage<Context>(
  { gateway, maxBytes, context }: Receiver<Context>,
  name: string,
  message: Message,
  signal?: AbortSignal,
): Promise<Reply> {
  try {
    const patch =
      context && (await context({ name, headers: { get: (key) => header(message, key) ?? null } }));
    const options = { context: patch, signal, waitForHandler: true } as DispatchOptions<Context>;
    return await gateway.dispatch({ name, payload: payloadOf(name, message, maxBytes()) }, options);
  } catch (error) {
    return gateway.refuse(error, name);
  }
}
