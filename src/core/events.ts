import { type OnError, report } from "../errors/report.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { checkName, checkPattern } from "../support/names.js";
import { isThenable, synchronous } from "../support/promises.js";
import type { ListenOptions } from "../types/subscriber.js";
import type { Remove } from "../types/support.js";
import { rejectWithAll } from "./aggregate.js";
import { FILTER, LISTENER } from "./ranks.js";
import { createRegistry, type Entry, toRemove } from "./registry.js";
import type { Origin } from "./runtime.js";

type Listen = (payload: unknown, name: string, origin?: Origin) => unknown;

interface EventEntry extends Entry {
  run: Listen;
  /** Only a reaction is told its origin: a listener may have a third parameter of its own. */
  readonly reacts: boolean | undefined;
}

type Failed = [name: string, payload: unknown, origin?: Origin | undefined, entry?: EventEntry];

export interface Events {
  on(pattern: string, listener: Listen, options?: ListenOptions, reacts?: boolean): Remove;
  once(name: string, options?: ListenOptions): Promise<unknown>;
  filter(pattern: string, approves: Listen): Remove;
  /** Collects what listeners return and throw in `results`; without it, reports their failures. */
  emit(name: string, payload: unknown, origin?: Origin, results?: unknown[]): void;
  publish(name: string, payload: unknown, origin?: Origin): Promise<void>;
  /** Tells the bus's `onError` that a listener failed. */
  fail(error: unknown, ...failed: Failed): void;
}

/** What a filter's entry gives to end a delivery. */
const REFUSED = {};

export function createEvents(context: object, onError: OnError | undefined): Events {
  const { add, lookup } = createRegistry((entries: EventEntry[]) => entries);

  const fail: Events["fail"] = (error, name, payload, origin, entry) => {
    const about = { name, payload, context: origin?.context ?? context };
    // Inherited for a plain listener, so that an `onError` which logs it all prints no personal data.
    report(
      onError,
      error,
      name,
      onError && entry?.reacts ? about : ({ name, __proto__: about } as { name: string }),
    );
  };

  // Not written inline: a closure in `emit` would cost every event an allocation.
  const failLater = (pending: PromiseLike<unknown>, ...failed: Failed): unknown =>
    pending.then(undefined, (error) => fail(error, ...failed));

  const emit: Events["emit"] = (name, payload, origin, results) => {
    const entries = lookup(name);
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index] as EventEntry;
      const { run } = entry;
      try {
        const result = origin && entry.reacts ? run(payload, name, origin) : run(payload, name);
        if (result === undefined) continue;
        if (result === REFUSED) return;
        if (results) results.push(result);
        else if (isThenable(result)) failLater(result, name, payload, origin, entry);
      } catch (error) {
        if (results) results.push(Promise.reject(error));
        else fail(error, name, payload, origin, entry);
        // A filter that throws has not approved.
        if (entry.rank === FILTER) return;
      }
    }
  };

  const subscribe = (
    rank: number,
    pattern: string,
    run: Listen,
    { signal, once, priority }: ListenOptions = {},
    reacts?: boolean,
  ): Remove => {
    const entry = { pattern: checkPattern(pattern), run, rank, priority, reacts };
    const unregister = add([entry]);
    if (rank === FILTER)
      entry.run = (payload, name) => (synchronous(run(payload, name), name) ? undefined : REFUSED);
    if (once) {
      entry.run = (...delivery) => {
        remove();
        return run(...delivery);
      };
    }
    let stopWatching: (() => void) | undefined;
    const remove = (): void => {
      unregister();
      // A delivery in progress still holds the entry.
      entry.run = () => {};
      stopWatching?.();
    };
    if (signal) stopWatching = onAbort(signal, remove);
    return toRemove(remove);
  };

  return {
    on: (pattern, listener, options, reacts) =>
      subscribe(LISTENER, pattern, listener, options, reacts),
    filter: (pattern, approves) => subscribe(FILTER, pattern, approves),
    once: async (name, { signal } = {}) =>
      untilAborted(
        signal,
        () =>
          new Promise((resolve) =>
            subscribe(LISTENER, checkName(name), resolve, { signal, once: true }),
          ),
      ),
    emit,
    fail,
    async publish(name, payload, origin) {
      const results: unknown[] = [];
      emit(name, payload, origin, results);
      try {
        await (results.length > 1 ? Promise.all(results) : results[0]);
      } catch {
        await rejectWithAll(name, results);
      }
    },
  };
}
