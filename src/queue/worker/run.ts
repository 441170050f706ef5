import { Cancellation } from "../../core/internal.js";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { isStream } from "../../support/streams.js";
import { toIncoming } from "../../transports/nats/incoming.js";
import { createIsolation } from "../../transports/shared/isolation.js";
import { readToEnd } from "../../transports/shared/read-to-end.js";
import { receive } from "../../transports/shared/receive.js";
import type { Reply } from "../../wire/reply.js";
import { checkFormat, idOf, MAX_STORED_EXPANSION } from "../stored-command.js";
import type { WorkOptions } from "../types.js";
import type { Delivery } from "./delivery.js";
import type { Shift } from "./state.js";
import { createStragglers } from "./stragglers.js";

/** Makes one attempt at a command. It gives no reply if the worker's closing cuts it off. */
export type Run = (delivery: Delivery) => Promise<Reply | undefined>;

/** Reads a stream from within its call, so that the producer sees that call's async stores. */
function readingStreams<Context>(gateway: Gateway<Context>): Gateway<Context> {
  return {
    routes: () => gateway.routes(),
    refuse: (error, name) => gateway.refuse(error, name),
    async dispatch(request, options) {
      const reply = await gateway.dispatch(request, options);
      if (reply.ok && isStream(reply.value)) await readToEnd(reply.value, options?.signal);
      return reply;
    },
  };
}

export function createRunner<Context>(
  { streams, cutOff }: Shift,
  gateway: Gateway<Context>,
  context: WorkOptions<Context>["context"],
): Run {
  const { attempts, types } = streams.settings;
  const door = readingStreams(gateway);
  const receiver = { gateway, context, types, maxBytes: () => MAX_STORED_EXPANSION };
  const stragglers = createStragglers(cutOff);
  const isolate = createIsolation();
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
    const details = { id: context && idOf(message), attempt: Math.min(count, attempts), attempts };
    return receive(door, toIncoming(receiver, name, message, cancellation, details));
  };

  const run: Run = (delivery) =>
    new Promise((resolve) => {
      if (cutOff.aborted) return resolve(undefined);
      const cancellation = new Cancellation();
      const cut = (): void => {
        resolve(undefined);
        const problem = "was cut off by its worker closing, and goes back to the queue";
        cancellation.abort(errorAbout("ABORTED", delivery.name, problem));
      };
      cutters.add(cut);
      isolate(() => call(delivery, cancellation)).then((reply) => {
        cutters.delete(cut);
        const { abandoned } = cancellation;
        resolve(abandoned && !reply.ok ? stragglers.add(delivery, reply, abandoned) : reply);
      });
    });

  return (delivery) =>
    stragglers.waitFor(delivery)?.then((reply) => reply ?? run(delivery)) ?? run(delivery);
}
