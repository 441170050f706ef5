import { type OnError, report } from "../errors/report.js";
import type { ListenOptions } from "../types/events.js";
import type { Remove } from "../types/support.js";
import { onAbort, untilAborted } from "./abort.js";
import { checkName, checkPattern } from "./names.js";
import { createRegistry, type Entry, type Stored, toRemove } from "./registry.js";
import type { Emitting } from "./runtime.js";
import { settleAll } from "./settle.js";

type Listen = (payload: unknown, name: string) => unknown;

interface EventEntry extends Entry {
  readonly run: Listen;
}

export interface Events extends Emitting {
  on(pattern: string, listener: Listen, options?: ListenOptions): Remove;
  once(name: string, options?: ListenOptions): Promise<unknown>;
  filter(pattern: string, approves: Listen): Remove;
}

const FILTER = 0;
const LISTENER = 1;

export function createEvents(onError: OnError | undefined): Events {
  const { add, lookup } = createRegistry((entries: Stored<EventEntry>[]) => entries);

  const reportLater = (pending: PromiseLike<unknown>, name: string): unknown =>
    pending.then(undefined, (error) => report(onError, error, name));

  /** Collects what listeners return and throw in `results`; without it, reports their failures. */
  const deliver = (name: string, payload: unknown, results?: unknown[]): void => {
    for (const { order, rank, run } of lookup(name)) {
      if (!order) continue;
      try {
        const result = run(payload, name) as PromiseLike<unknown> | undefined;
        if (rank === FILTER) {
          if (!result) return;
        } else if (results) results.push(result);
        else if (typeof result?.then === "function") reportLater(result, name);
      } catch (error) {
        if (results) results.push(Promise.reject(error));
        else report(onError, error, name);
        // A filter that throws has not approved.
        if (rank === FILTER) return;
      }
    }
  };

  const on: Events["on"] = (pattern, listener, { signal, once, priority } = {}) => {
    const listenOnce: Listen = (payload, name) => {
      remove();
      return listener(payload, name);
    };
    const run = once && typeof listener === "function" ? listenOnce : listener;
    const unsubscribe = add([{ pattern: checkPattern(pattern), run, rank: LISTENER, priority }]);
    const stopWatching = signal && onAbort(signal, unsubscribe);
    const remove = (): void => {
      unsubscribe();
      stopWatching?.();
    };
    return toRemove(remove);
  };

  return {
    on,
    emit: (name, payload) => deliver(name, payload),
    async publish(name, payload) {
      const results: unknown[] = [];
      deliver(name, payload, results);
      await settleAll(name, results);
    },
    once: async (name, { signal } = {}) =>
      untilAborted(
        signal,
        () => new Promise((resolve) => on(checkName(name), resolve, { signal, once: true })),
      ),
    filter: (pattern, run) => add([{ pattern: checkPattern(pattern), run, rank: FILTER }]),
  };
}
