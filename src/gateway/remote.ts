import { BusError, isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import type { CallInfo } from "../types/call.js";
import { isReply } from "../wire/reply.js";
import type { Transport } from "./types.js";

/**
 * Makes a handler that sends any command over a transport. Its result fits every command, because
 * it trusts that the other side has the same map.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { httpTransport } from "busmap/http";
 * bus.fallback("pay", remote(httpTransport({ url: "https://pay.example/rpc" })));
 * ```
 */
export function remote<Context>(
  transport: Transport<Context>,
): (payload: unknown, call: CallInfo<Context>) => Promise<never> {
  check(typeof transport === "function", "remote", "needs a transport");

  return async (_, call) => {
    const { name, signal } = call;
    let reply: unknown;
    try {
      reply = await transport(call);
    } catch (cause) {
      signal?.throwIfAborted();
      if (isBusError(cause)) throw cause;
      throw errorAbout("UNAVAILABLE", name, "got no reply from its transport. See the cause", {
        cause,
      });
    }
    if (!isReply(reply))
      throw errorAbout("UNAVAILABLE", name, "got an answer that is not a gateway's reply");
    if (reply.ok) return reply.value as never;
    throw new BusError(reply.error.code, name, reply.error.message, { data: reply.error.data });
  };
}
