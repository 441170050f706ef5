import { type OnError, report } from "../errors/report.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { checkName, checkPattern } from "../support/names.js";
import type { ListenOptions } from "../types/subscriber.js";
import type { Remove } from "../types/support.js";
import { rejectWithAll } from "./aggregate.js";
import { createRegistry, type Entry, toRemove } from "./registry.js";
import type { Emitting } from "./runtime.js";

type Listen = (payload: unknown, name: string) => unknown;

interface EventEntry extends Entry {
  run: Listen;
}

export interface Events extends Emitting {
  on(pattern: string, listener: Listen, options?: ListenOptions): Remove;
  once(name: string, options?: ListenOptions): Promise<unknown>;
  filter(pattern: string, approves: Listen): Remove;
}

const FILTER = 0;
const LISTENER = 1;

/** What a filter's entry gives to end a delivery. */
const REFUSED = {};

export function createEvents(onError: OnError | undefined): Events {
  const { add, lookup } = createRegistry((entries: EventEntry[]) => entries);

  // Not written inline: a closure in `deliver` would cost every emit an allocation.
  const reportLater = (pending: PromiseLike<unknown>, name: string): unknown =>
    pending.then(undefined, (error) => report(onError, error, name));

  /** Collects what listeners return and throw in `results`; without it, reports their failures. */
  const deliver = (name: string, payload: unknown, results?: unknown[]): void => {
    const entries = lookup(name);
    for (let index = 0; index < entries.length; index++) {
      const { run } = entries[index] as EventEntry;
      try {
        const result = run(payload, name) as PromiseLike<unknown> | undefined;
        if (result === undefined) continue;
        if (result === REFUSED) return;
        if (results) results.push(result);
        else if (typeof result?.then === "function") reportLater(result, name);
      } catch (error) {
        if (results) results.push(Promise.reject(error));
        else report(onError, error, name);
        // A filter that throws has not approved.
        if (entries[index]?.rank === FILTER) return;
      }
    }
  };

  const subscribe = (
    rank: number,
    pattern: string,
    run: Listen,
    { signal, once, priority }: ListenOptions = {},
  ): Remove => {
    const entry = { pattern: checkPattern(pattern), run, rank, priority };
    const unregister = add([entry]);
    if (rank === FILTER) entry.run = (payload, name) => (run(payload, name) ? undefined : REFUSED);
    if (once) {
      entry.run = (payload, name) => {
        remove();
        return run(payload, name);
      };
    }
    const unsubscribe = (): void => {
      unregister();
      // A delivery in progress still holds the entry.
      entry.run = () => {};
    };
    const stopWatching = signal && onAbort(signal, unsubscribe);
    const remove = (): void => {
      unsubscribe();
      stopWatching?.();
    };
    return toRemove(remove);
  };

  return {
    on: (pattern, listener, options) => subscribe(LISTENER, pattern, listener, options),
    filter: (pattern, approves) => subscribe(FILTER, pattern, approves),
    once: async (name, { signal } = {}) =>
      untilAborted(
        signal,
        () =>
          new Promise((resolve) =>
            subscribe(LISTENER, checkName(name), resolve, { signal, once: true }),
          ),
      ),
    emit: (name, payload) => deliver(name, payload),
    async publish(name, payload) {
      const results: unknown[] = [];
      deliver(name, payload, results);
      try {
        await (results.length > 1 ? Promise.all(results) : results[0]);
      } catch {
        await rejectWithAll(name, results);
      }
    },
  };
}
