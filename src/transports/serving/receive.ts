import { CancellableOptions } from "../../gateway/cancellable.js";
import type { DispatchOptions, Gateway } from "../../gateway/types.js";
import type { ContextPatch } from "../../types/send-args.js";
import type { Awaitable } from "../../types/support.js";
import type { Reply } from "../../wire/reply.js";
import type { Cancellation } from "./cancellation.js";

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

/** Takes a request through the gateway. It rejects with what `context` or `payload` threw. */
export async function dispatchIncoming<Context>(
  gateway: Gateway<Context>,
  { name, context, payload, signal, waitForHandler, cancellation }: Incoming<Context>,
): Promise<Reply> {
  // Continues on a promise of its own, where `AsyncLocalStorage.enterWith` reaches no other call.
  await undefined;
  const patch = (context && (await context())) as ContextPatch<Context> | undefined;
  const options = cancellation
    ? new CancellableOptions(patch, cancellation)
    : { context: patch, signal, waitForHandler };
  return gateway.dispatch({ name, payload: await payload() }, options as DispatchOptions<Context>);
}

/** `dispatchIncoming`, with every failure as a reply. */
export function receive<Context>(
  gateway: Gateway<Context>,
  incoming: Incoming<Context>,
): Promise<Reply> {
  return dispatchIncoming(gateway, incoming).catch((error) => gateway.refuse(error, incoming.name));
}
