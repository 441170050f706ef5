import type { Gateway } from "../../gateway/types.js";
import type { Reply } from "../../wire/reply.js";
import { type GivenContext, receive } from "../serving/receive.js";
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

export type ContextSource<Context> = (message: IncomingMessage) => GivenContext<Context>;

interface Receiver<Context> {
  readonly gateway: Gateway<Context>;
  /** The most that a payload may expand to. */
  readonly maxBytes: () => number;
  readonly context: ContextSource<Context> | undefined;
}

/** Takes a message through the gateway. It never rejects. */
export function dispatchMessage<Context>(
  { gateway, maxBytes, context }: Receiver<Context>,
  name: string,
  message: Message,
  signal?: AbortSignal,
): Promise<Reply> {
  return receive(gateway, {
    name,
    context:
      context && (() => context({ name, headers: { get: (key) => header(message, key) ?? null } })),
    payload: () => payloadOf(name, message, maxBytes()),
    signal,
    waitForHandler: true,
  });
}
