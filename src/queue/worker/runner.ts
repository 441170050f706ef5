import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { isStream } from "../../support/streams.js";
import { toIncoming } from "../../transports/nats/incoming.js";
import { Cancellation } from "../../transports/serving/cancellation.js";
import { readToEnd } from "../../transports/serving/read-to-end.js";
import { receive } from "../../transports/serving/receive.js";
import type { Reply } from "../../wire/reply.js";
import { checkFormat, idOf, MAX_STORED_EXPANSION } from "../stored-command.js";
import type { WorkOptions } from "../types.js";
import type { Delivery } from "./delivery.js";
import type { Shift } from "./shift.js";

/** Makes one attempt at a command. It gives no reply if the worker's closing cuts it off. */
export type Run = (delivery: Delivery) => Promise<Reply | undefined>;

export function createRunner<Context>(
  { streams, cutOff }: Shift,
  gateway: Gateway<Context>,
  context: WorkOptions<Context>["context"],
): Run {
  const { attempts, types } = streams.settings;
  const receiver = { gateway, context, types, maxBytes: () => MAX_STORED_EXPANSION };
  const cutters = new Set<() => void>();
  onAbort(cutOff, () => {
    for (const cut of cutters) cut();
  });

  const call = ({ name, message, count }: Delivery, cancellation: Cancellation): Promise<Reply> => {
    try {
      checkFormat(name, message);
    } catch (error) {
      return Promise.resolve(gateway.refuse(error, name));
    }
    // A stream is read from within the call, so that its producer sees the call's async stores.
    const dispatch: Gateway<Context>["dispatch"] = async (request, options) => {
      const reply = await gateway.dispatch(request, options);
      if (reply.ok && isStream(reply.value)) await readToEnd(reply.value, cancellation.signal);
      return reply;
    };
    const details = { id: context && idOf(message), attempt: Math.min(count, attempts), attempts };
    const incoming = toIncoming(receiver, name, message, undefined, details);
    return receive({ ...gateway, dispatch }, { ...incoming, cancellation });
  };

  return (delivery) =>
    new Promise((resolve) => {
      if (cutOff.aborted) return resolve(undefined);
      const cancellation = new Cancellation();
      const cut = (): void => {
        resolve(undefined);
        const problem = "was cut off by its worker closing, and goes back to the queue";
        cancellation.abort(errorAbout("ABORTED", delivery.name, problem));
      };
      cutters.add(cut);
      call(delivery, cancellation).then((reply) => {
        cutters.delete(cut);
        resolve(reply);
      });
    });
}
