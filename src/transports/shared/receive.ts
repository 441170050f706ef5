import type { Cancellation } from "../../core/internal.js";
import { CancellableOptions } from "../../gateway/cancellable.js";
import type { DispatchOptions, Gateway } from "../../gateway/types.js";
import { isThenable } from "../../support/promises.js";
import type { ContextPatch } from "../../types/send-args.js";
import type { Awaitable } from "../../types/support.js";
import type { Reply } from "../../wire/reply.js";
import { inOwnScope } from "./isolation.js";

/** What a server's `context` option gives. */
export type GivenContext<Context> = Awaitable<ContextPatch<Context> | void>;

/** A request as a transport has it. Its parts are functions, so that their order is kept here. */
export interface Incoming<Context> {
  readonly name: string;
  /** Runs first, so that a caller who is refused costs no reading or decoding. */
  readonly context?: (() => GivenContext<Context>) | undefined;
  readonly payload: () => Awaitable<unknown>;
  readonly signal?: AbortSignal | undefined;
  readonly waitForHandler?: boolean | undefined;
  /** Stands for both `signal` and `waitForHandler`. */
  readonly cancellation?: Cancellation | undefined;
}

/** It awaits only what is a promise, to stay in its scope for as long as it can. */
async function run<Context>(
  gateway: Gateway<Context>,
  { name, context, payload, signal, waitForHandler, cancellation }: Incoming<Context>,
): Promise<Reply> {
  const given = context?.();
  const patch = (isThenable(given) ? await given : given) as ContextPatch<Context> | undefined;
  const options = cancellation
    ? new CancellableOptions(patch, cancellation)
    : { context: patch, signal, waitForHandler };
  const read = payload();
  const request = { name, payload: isThenable(read) ? await read : read };
  return gateway.dispatch(request, options as DispatchOptions<Context>);
}

/** Takes a request through the gateway. It rejects with what `context` or `payload` threw. */
export function dispatchIncoming<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return inOwnScope(() => run(gateway, incoming));
}

/** `dispatchIncoming`, with every failure as a reply. */
export function receive<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return dispatchIncoming(gateway, incoming).catch((error) => gateway.refuse(error, incoming.name));
}
