import { toOutcome } from "../errors/raise.js";
import { mergeContext } from "../support/context.js";
import { checkName, splitName } from "../support/names.js";
import { raceCall } from "../support/streams.js";
import type { SendOptions } from "../types/send-args.js";
import type { Sender } from "../types/sender.js";
import type { None } from "../types/support.js";
import type { CommandMap } from "../types/valid-map.js";
import { remote } from "./remote.js";
import type { Transport } from "./types.js";

/** The second argument of `createClient`. */
export interface ClientOptions<Context = None> {
  /** What the transport sees as `call.context`. Required when `Context` has required keys. */
  readonly context?: Context;
}

type ClientArgs<Context> = None extends Context
  ? [options?: ClientOptions<Context>]
  : [options: { readonly context: Context }];

/**
 * Makes a `Sender` that sends every command over a transport. It behaves as a bus with
 * `fallback("*", remote(transport))` does, but is much smaller.
 *
 * @example
 * ```ts
 * import { createClient } from "busmap/gateway";
 * import { httpTransport } from "busmap/http";
 * const client = createClient<Commands>(httpTransport({ url: "/rpc" }));
 * await client.send("student.add", { name: "Ada" });
 * ```
 */
export function createClient<Commands extends CommandMap<Commands>, Context extends object = None>(
  transport: Transport<NoInfer<Context>>,
  ...[options]: ClientArgs<Context>
): Sender<Commands, Context> {
  const handler = remote(transport as Transport);
  const baseContext = options?.context ?? {};

  const send = async (
    name: string,
    payload?: unknown,
    given?: SendOptions<object>,
  ): Promise<unknown> => {
    const [module, command] = splitName(checkName(name));
    const signal = given?.signal ?? undefined;
    const context = mergeContext(baseContext, given?.context);
    const start = (): Promise<unknown> =>
      handler(payload, { name, module, command, payload, context, signal });
    return signal ? raceCall(name, signal, start) : start();
  };
  const trySend: typeof send = (name, payload, given) =>
    toOutcome(send(name, payload, given), name, given?.signal);

  return { send, trySend } as unknown as Sender<Commands, Context>;
}
