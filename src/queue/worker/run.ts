// Makes one attempt at a command: it checks the format, and dispatches through the gateway.
import { Cancellation } from "../../core/internal.js";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { toIncoming } from "../../transports/nats/incoming.js";
import { createIsolation } from "../../transports/shared/isolation.js";
import { receiveToEnd } from "../../transports/shared/receive.js";
import type { Reply } from "../../wire/reply.js";
import { checkFormat, idOf, MAX_STORED_EXPANSION } from "../stored-command.js";
import type { WorkOptions } from "../types.js";
import type { Delivery } from "./acks.js";
import { pause, type WorkerState } from "./state.js";

/** How long each attempt waits for a handler that has timed out. */
const TIMED_OUT_GRACE_MS = 2000;

/** Resolves to `undefined` if the deadline of `close` interrupts the attempt. */
export type RunAttempt = (delivery: Delivery) => Promise<Reply | undefined>;

/** A handler that still runs, although `timeout` or `policy` has failed its call. */
interface TimedOutHandler {
  readonly failure: Reply;
  readonly ended: Promise<unknown>;
}

export function createRunAttempt<Context>(
  { streams, closeDeadline }: WorkerState,
  gateway: Gateway<Context>,
  context: WorkOptions<Context>["context"],
): RunAttempt {
  const { attempts, types } = streams.settings;
  const receiver = { gateway, context, types, maxBytes: () => MAX_STORED_EXPANSION };
  const isolate = createIsolation();
  const timedOut = new Map<string, TimedOutHandler>();
  const interrupts = new Set<() => void>();
  onAbort(closeDeadline, () => {
    for (const interrupt of interrupts) interrupt();
  });

  const dispatch = (delivery: Delivery, cancellation: Cancellation): Promise<Reply> => {
    const { name, message, count } = delivery;
    try {
      checkFormat(name, message);
    } catch (error) {
      return Promise.resolve(gateway.refuse(error, name));
    }
    const details = { id: context && idOf(message), attempt: Math.min(count, attempts), attempts };
    return receiveToEnd(gateway, toIncoming(receiver, name, message, cancellation, details));
  };

  const waitBriefly = (ended: Promise<unknown>): Promise<unknown> =>
    Promise.race([ended, pause(TIMED_OUT_GRACE_MS, closeDeadline)]);

  /** During the wait this worker keeps the command, so no other worker can start it. */
  const failAfterWait = async (
    { key }: Delivery,
    failure: Reply,
    ended: Promise<unknown>,
  ): Promise<Reply> => {
    timedOut.set(key, { failure, ended: ended.then(() => timedOut.delete(key)) });
    await waitBriefly(ended);
    return failure;
  };

  const start: RunAttempt = (delivery) =>
    new Promise((resolve) => {
      if (closeDeadline.aborted) return resolve(undefined);
      const cancellation = new Cancellation();
      const interrupt = (): void => {
        resolve(undefined);
        const problem = "was cut off by its worker closing, and goes back to the queue";
        cancellation.abort(errorAbout("ABORTED", delivery.name, problem));
      };
      interrupts.add(interrupt);
      isolate(() => dispatch(delivery, cancellation)).then((reply) => {
        interrupts.delete(interrupt);
        const { abandoned } = cancellation;
        resolve(abandoned && !reply.ok ? failAfterWait(delivery, reply, abandoned) : reply);
      });
    });

  // No attempt starts beside a handler that has timed out. The attempt fails instead, so that a
  // handler which never ends still leads to a dead letter.
  return (delivery) => {
    const earlier = timedOut.get(delivery.key);
    if (!earlier) return start(delivery);
    return waitBriefly(earlier.ended).then(() =>
      timedOut.has(delivery.key) ? earlier.failure : start(delivery),
    );
  };
}
