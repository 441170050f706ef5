import { check } from "../errors/raise.js";
import { untilAborted } from "../support/abort.js";
import type { Bus } from "../types/bus.js";
import type { Signal } from "../types/support.js";
import { runtimeOf } from "./create-bus.js";
import type { Activity } from "./events.js";

const waiters = new WeakMap<Activity, Set<() => void>>();

/** Resolves when the count of running listeners next falls to zero. */
function nextIdleMoment(activity: Activity, signal: AbortSignal | undefined): Promise<void> {
  const group = waiters.get(activity) ?? new Set();
  waiters.set(activity, group);
  activity.onIdle ??= () => {
    for (const wake of group) wake();
  };
  let wake: () => void;
  const wait = (): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      group.add(wake);
    });
  return untilAborted(signal, wait).finally(() => group.delete(wake));
}

/**
 * Resolves when no listener or reaction of the bus is running, including those that they cause.
 * A listener's failure does not reject it. An abort rejects it with the signal's reason.
 *
 * @example
 * ```ts
 * import { whenIdle } from "busmap";
 * await whenIdle(bus, { signal: AbortSignal.timeout(10_000) });
 * ```
 */
export async function whenIdle<Commands, Events, Context>(
  bus: Bus<Commands, Events, Context>,
  { signal }: { readonly signal?: Signal | undefined } = {},
): Promise<void> {
  const activity = runtimeOf(bus)?.activity;
  check(activity, "whenIdle", "needs a bus as its first argument");
  // An event that is being delivered right now has yet to count its listeners.
  await undefined;
  signal?.throwIfAborted();
  while (activity.running) await nextIdleMoment(activity, signal);
}
