// A bus's listeners and filters, and the delivery of an event to them.
import { type OnError, report } from "../errors/report.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { checkName, checkPattern } from "../support/names.js";
import { isThenable, rejectWithAll, synchronous } from "../support/promises.js";
import type { ListenOptions } from "../types/subscriber.js";
import type { Remove } from "../types/support.js";
import { createRegistry, type Entry, toRemove } from "./registry.js";
import type { Parent } from "./runtime.js";

/** Filters sort before listeners. */
const FILTER = 0;
export const LISTENER = 1;

type Listen = (payload: unknown, name: string, parent?: Parent) => unknown;

interface EventEntry extends Entry {
  run: Listen;
  /** Only a reaction is told which call emitted: a listener may have a third parameter of its own. */
  readonly isReaction?: boolean;
}

export interface Events {
  on(pattern: string, listener: Listen, options?: ListenOptions): Remove;
  once(name: string, options?: ListenOptions): Promise<unknown>;
  filter(pattern: string, approves: Listen): Remove;
  subscribe(entry: EventEntry, options?: ListenOptions): Remove;
  /** Collects what listeners return and throw in `results`. Without it, reports their failures. */
  emit(name: string, payload: unknown, parent?: Parent, results?: unknown[]): void;
  publish(name: string, payload: unknown, parent?: Parent): Promise<void>;
  /** Tells the bus's `onError` that a listener failed. */
  fail(error: unknown, name: string, payload: unknown): void;
  readonly activity: Activity;
}

/** The asynchronous listeners that have not ended, for `whenIdle`. */
export interface Activity {
  running: number;
  onIdle?: () => void;
}

/** What a filter's entry returns to end a delivery. */
const REFUSED = {};

export function createEvents(context: object, onError: OnError | undefined): Events {
  const { add, lookup } = createRegistry((entries: EventEntry[]) => entries);
  const activity: Activity = { running: 0 };
  const noteEnd = (): void => {
    if (!--activity.running) activity.onIdle?.();
  };

  const fail = (
    error: unknown,
    name: string,
    payload: unknown,
    parent?: Parent,
    entry?: EventEntry,
  ): void => {
    const event = { name, payload, context: parent?.context ?? context };
    // A plain listener's details are inherited, so that an `onError` that logs all prints no personal data.
    const about =
      onError && entry?.isReaction ? event : Object.assign(Object.create(event), { name });
    report(onError, error, name, about);
  };

  // This is not written inline, because a closure in `emit` would cost every event an allocation.
  const follow = (
    pending: PromiseLike<unknown>,
    name: string,
    payload: unknown,
    parent: Parent | undefined,
    entry: EventEntry,
  ): void => {
    activity.running++;
    Promise.resolve(pending).then(noteEnd, (error) => {
      fail(error, name, payload, parent, entry);
      noteEnd();
    });
  };

  const emit: Events["emit"] = (name, payload, parent, results) => {
    const entries = lookup(name);
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index] as EventEntry;
      const { run } = entry;
      try {
        const result = parent && entry.isReaction ? run(payload, name, parent) : run(payload, name);
        if (result === undefined) continue;
        if (result === REFUSED) return;
        // A lazy thenable, such as a query, runs again at every `then`. A promise of it runs it once.
        if (results) results.push(Promise.resolve(result));
        else if (isThenable(result)) follow(result, name, payload, parent, entry);
      } catch (error) {
        if (results) results.push(Promise.reject(error));
        else fail(error, name, payload, parent, entry);
        // A filter that throws has not approved.
        if (entry.rank === FILTER) return;
      }
    }
  };

  const subscribe: Events["subscribe"] = (given, { signal, once, priority } = {}) => {
    const { pattern, run, rank, isReaction = false } = given;
    // A spread here would give entries different shapes, which slows `emit`.
    const entry = { pattern: checkPattern(pattern), run, rank, priority, isReaction };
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

  const on: Events["on"] = (pattern, run, options) =>
    subscribe({ pattern, run, rank: LISTENER }, options);

  return {
    on,
    filter: (pattern, run) => subscribe({ pattern, run, rank: FILTER }),
    once: async (name, { signal } = {}) =>
      untilAborted(
        signal,
        () => new Promise((resolve) => on(checkName(name), resolve, { signal, once: true })),
      ),
    subscribe,
    emit,
    fail,
    activity,
    async publish(name, payload, parent) {
      const results: unknown[] = [];
      emit(name, payload, parent, results);
      activity.running++;
      try {
        await (results.length > 1 ? Promise.all(results) : results[0]);
      } catch {
        await rejectWithAll(name, results);
      } finally {
        noteEnd();
      }
    },
  };
}
