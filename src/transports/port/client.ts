import type { Transport } from "../../gateway/types.js";
import { checkCount, checkMilliseconds } from "../../support/options.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { MAX_REPLY_BYTES } from "../../wire/format.js";
import { type Caller, createCaller } from "./caller.js";
import { cloneCodec, textCodec } from "./codecs.js";
import { linkOf } from "./connection.js";
import type { Port } from "./port.js";

/** The last argument of `portTransport`. */
export interface PortTransportOptions {
  /** Milliseconds that a call waits for the other end to serve; 10,000 by default. */
  readonly timeout?: number | undefined;
  /** On a socket, the largest reply or stream item to take; 64 MiB by default. */
  readonly maxReplyBytes?: number | undefined;
  /** Your own types, as the other end has them. */
  readonly types?: CustomTypes | undefined;
}

const callers = new WeakMap<Port, Caller>();

/**
 * The client of `servePort`, for `remote`. It never sends a call twice.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { portTransport } from "busmap/port";
 * bus.fallback("pay", remote(portTransport(new Worker("pay.js", { type: "module" }))));
 * ```
 */
export function portTransport(
  port: Port,
  { timeout = 10_000, maxReplyBytes = MAX_REPLY_BYTES, types }: PortTransportOptions = {},
): Transport {
  const link = linkOf("portTransport", port);
  checkMilliseconds("portTransport", "timeout", timeout);
  checkCount("portTransport", "maxReplyBytes", maxReplyBytes);
  const table = readTypes("portTransport", types);
  const codec = link.isSocket
    ? textCodec(table, "maxReplyBytes", maxReplyBytes)
    : cloneCodec(table);
  const caller = callers.get(port) ?? createCaller(link, port);
  callers.set(port, caller);

  return ({ name, payload, signal }) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      caller({ name, body: codec.payload(name, payload), signal, codec, resolve, reject }, timeout);
    });
}
