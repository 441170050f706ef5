import { check, errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { createChannel } from "../support/channel.js";
import type { EventOf } from "../types/events.js";
import type { NamesMatching, OneOf, Pattern } from "../types/names.js";
import type { Subscriber } from "../types/subscriber.js";
import type { Signal } from "../types/support.js";
import { untyped } from "./create-bus.js";

/** The last argument of `iterate`. */
export interface IterateOptions {
  /**
   * Aborting it unsubscribes. The iterator yields its unread events, and then throws
   * `signal.reason`.
   */
  readonly signal?: Signal | undefined;
  /** How many unread events to hold before failing with `TOO_LARGE`; 10,000 by default. */
  readonly limit?: number | undefined;
}

/**
 * Returns an async iterator over the payloads of the events that match a pattern, from now on.
 *
 * @example
 * ```ts
 * import { iterate } from "busmap";
 * for await (const student of iterate(bus, "student.added")) console.log(student.name);
 * ```
 */
export function iterate<EventMap, Scope extends string>(
  bus: Subscriber<EventMap>,
  pattern: OneOf<Scope, Pattern<NoInfer<EventMap>>>,
  { signal, limit = 10_000 }: IterateOptions = {},
): AsyncIterableIterator<EventOf<EventMap, NamesMatching<EventMap, Scope>>> {
  type Value = EventOf<EventMap, NamesMatching<EventMap, Scope>>;
  check(limit >= 1, pattern, "needs a limit of 1 or more");

  let stopWatching: (() => void) | undefined;
  const channel = createChannel<Value>({
    onClose() {
      unsubscribe();
      stopWatching?.();
    },
  });
  const unsubscribe = untyped(bus).on(pattern, (payload) => {
    if (channel.size() < limit) return channel.push(payload as Value);
    const problem = `has over ${limit} unread events. Read faster, or raise the limit`;
    channel.fail(errorAbout("TOO_LARGE", pattern, problem));
  });
  // The channel's own `signal` option would drop the unread events.
  if (signal) stopWatching = onAbort(signal, () => channel.fail(signal.reason));
  return channel.stream;
}
