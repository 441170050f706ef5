// Passes a request that a server has received through its gateway.
import { CancellableOptions, type Cancellation } from "../../core/internal.js";
import { check } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import { untilAborted } from "../../support/abort.js";
import { isThenable } from "../../support/promises.js";
import { isStream, openSource } from "../../support/streams.js";
import type { ContextPatch } from "../../types/send-args.js";
import type { Awaitable } from "../../types/support.js";
import type { Reply } from "../../wire/reply.js";
import { inOwnScope } from "./isolation.js";
import { createPacer } from "./pacer.js";

/** What a server's `context` option returns. */
export type GivenContext<Context> = Awaitable<ContextPatch<Context> | void>;

/** A request. Its context and payload are functions, so that this file decides their order. */
export interface Incoming<Context> {
  readonly name: string;
  /** Runs first, so that the payload of a caller who is refused is never read or decoded. */
  readonly context?: (() => GivenContext<Context>) | undefined;
  readonly payload: () => Awaitable<unknown>;
  readonly cancellation: Cancellation;
}

export function checkGateway<Context>(owner: string, gateway: Gateway<Context>): void {
  check(typeof gateway?.dispatch === "function", owner, "needs a gateway from createGateway");
}

/** Only promises are awaited, so that a synchronous call stays inside its async scope. */
async function dispatch<Context>(
  gateway: Gateway<Context>,
  { name, context, payload, cancellation }: Incoming<Context>,
): Promise<Reply> {
  const given = context?.();
  const patch = (isThenable(given) ? await given : given) as ContextPatch<Context> | undefined;
  const read = payload();
  const request = { name, payload: isThenable(read) ? await read : read };
  return gateway.dispatch(request, new CancellableOptions(patch, cancellation));
}

/** Dispatches a request in its own async scope. It rejects if `context` or `payload` throws. */
export function dispatchIncoming<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return inOwnScope(() => dispatch(gateway, incoming));
}

/** Like `dispatchIncoming`, but every failure becomes a reply. */
export function receive<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return dispatchIncoming(gateway, incoming).catch((error) => gateway.refuse(error, incoming.name));
}

/** Reads a stream and drops its items. It rejects as soon as the stream throws or the call aborts. */
async function readToEnd(
  stream: AsyncIterable<unknown>,
  cancellation: Cancellation,
): Promise<void> {
  const source = openSource(stream);
  const pace = createPacer();
  try {
    await untilAborted(cancellation.signal, async () => {
      while (!cancellation.aborted && !(await source.next()).done) await pace();
    });
  } catch (error) {
    cancellation.abort(error);
    // The first failure is the call's outcome, whatever the clean-up throws.
    source.close().catch(() => {});
    throw error;
  }
}

/** Like `receive`, for a call with no reader. A stream is read to its end in the call's async scope. */
export function receiveToEnd<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return inOwnScope(async () => {
    const reply = await dispatch(gateway, incoming);
    if (reply.ok && isStream(reply.value)) await readToEnd(reply.value, incoming.cancellation);
    return reply;
  }).catch((error) => gateway.refuse(error, incoming.name));
}
