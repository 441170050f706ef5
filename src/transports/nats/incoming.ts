import type { Cancellation } from "../../core/internal.js";
import type { Gateway } from "../../gateway/types.js";
import type { TypeTable } from "../../wire/custom-types.js";
import type { GivenContext, Incoming } from "../shared/receive.js";
import { header, type Message, payloadOf } from "./messages.js";

/**
 * The argument of a `context` function on NATS.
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
  /** The headers. Names are case-insensitive, as on a `Request`. */
  readonly headers: { get(name: string): string | null };
}

/** A `context` option. `Details` is what its argument has beside the name and the headers. */
export type ContextSource<Context, Details = unknown> = (
  message: IncomingMessage & Details,
) => GivenContext<Context>;

export interface Receiver<Context, Details = unknown> {
  readonly gateway: Gateway<Context>;
  /** The largest size that a payload may expand to. */
  readonly maxBytes: () => number;
  readonly context: ContextSource<Context, Details> | undefined;
  readonly types?: TypeTable | undefined;
}

/** Converts a message to the request that `receive` accepts. */
export function toIncoming<Context, Details>(
  { maxBytes, context, types }: Receiver<Context, Details>,
  name: string,
  message: Message,
  cancellation: Cancellation,
  details: Details,
): Incoming<Context> {
  const get = (key: string): string | null => header(message, key) ?? null;
  return {
    name,
    context: context && (() => context({ name, headers: { get }, ...details })),
    payload: () => payloadOf(name, message, maxBytes(), types),
    cancellation,
  };
}
