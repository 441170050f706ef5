import { BusError, isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";
import type { CallInfo } from "../types/call.js";
import { isReply } from "../wire/reply.js";
import type { Transport } from "./types.js";

/**
 * A handler for any command, which sends it over a transport. It trusts that the other side has
 * the same map, which is why its result fits every command.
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
