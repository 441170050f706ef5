import { check, errorAbout } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import type { EventOf } from "../types/events.js";
import type { NamesMatching, OneOf, Pattern } from "../types/names.js";
import type { Subscriber } from "../types/subscriber.js";
import type { Signal } from "../types/support.js";
import type { Events } from "./events.js";

/**
 * The last argument of `iterate`.
 *
 * @example
 * ```ts
 * const options: import("busmap").IterateOptions = { limit: 100 };
 * ```
 */
export interface IterateOptions {
  /** Aborting it unsubscribes. The iterator yields what it holds, then throws `signal.reason`. */
  readonly signal?: Signal | undefined;
  /** How many unread events to hold before failing with `TOO_LARGE`; 10,000 by default. */
  readonly limit?: number | undefined;
}

type Read<Value> = IteratorResult<Value, undefined>;

const DONE = { done: true, value: undefined } as const;

/** First in, first out. `Array.prototype.shift` copies a long array on every call. */
function createQueue<Item>(): {
  size(): number;
  push(item: Item): void;
  shift(): Item | undefined;
} {
  let incoming: Item[] = [];
  let outgoing: Item[] = [];
  return {
    size: () => incoming.length + outgoing.length,
    push: (item) => void incoming.push(item),
    shift() {
      if (!outgoing.length) [outgoing, incoming] = [incoming.reverse(), outgoing];
      return outgoing.pop();
    },
  };
}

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

  let unread = createQueue<Value>();
  const readers = createQueue<(read: Read<Value> | Promise<Read<Value>>) => void>();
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

  const unsubscribe = (bus as unknown as Events).on(pattern, (payload) => {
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
      unread = createQueue();
      end();
      return DONE;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
