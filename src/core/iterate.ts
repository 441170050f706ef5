import { check, errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { createFifo } from "../support/fifo.js";
import type { EventOf } from "../types/events.js";
import type { NamesMatching, OneOf, Pattern } from "../types/names.js";
import type { Subscriber } from "../types/subscriber.js";
import type { Signal } from "../types/support.js";
import { untyped } from "./internal.js";

/** The last argument of `iterate`. */
export interface IterateOptions {
  /** Aborting it unsubscribes. The iterator yields what it holds, then throws `signal.reason`. */
  readonly signal?: Signal | undefined;
  /** How many unread events to hold before failing with `TOO_LARGE`; 10,000 by default. */
  readonly limit?: number | undefined;
}

type Read<Value> = IteratorResult<Value, undefined>;

const DONE = { done: true, value: undefined } as const;

/**
 * The payloads of the events that match a pattern, from now on, as an async iterator.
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

  let unread = createFifo<Value>();
  const readers = createFifo<(read: Read<Value> | Promise<Read<Value>>) => void>();
  let ended = false;
  let failure: { readonly reason: unknown } | undefined;
  let stopWatching: (() => void) | undefined;

  const afterEnd = async (): Promise<Read<Value>> => {
    const thrown = failure;
    failure = undefined;
    if (thrown) throw thrown.reason;
    return DONE;
  };

  const end = (cause?: typeof failure): void => {
    ended = true;
    failure = cause;
    unsubscribe();
    stopWatching?.();
    while (readers.size()) readers.shift()?.(afterEnd());
  };

  const unsubscribe = untyped(bus).on(pattern, (payload) => {
    const value = payload as Value;
    if (readers.size()) readers.shift()?.({ done: false, value });
    else if (unread.size() < limit) unread.push(value);
    else {
      const problem = `has over ${limit} unread events. Read faster, or raise the limit`;
      end({ reason: errorAbout("TOO_LARGE", pattern, problem) });
    }
  });
  if (signal) stopWatching = onAbort(signal, () => end({ reason: signal.reason }));

  // Not a generator: one that is waiting cannot be ended until the next event arrives.
  return {
    async next() {
      if (unread.size()) return { done: false, value: unread.shift() as Value };
      return ended ? afterEnd() : new Promise((resolve) => readers.push(resolve));
    },
    async return() {
      unread = createFifo();
      end();
      return DONE;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
