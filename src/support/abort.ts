const watchers = new WeakMap<AbortSignal, Set<() => void>>();

function notify(this: AbortSignal): void {
  for (const watcher of watchers.get(this) as Set<() => void>) watcher();
}

/**
 * Calls `watcher` on abort, or at once if the signal has aborted. Returns a function that stops
 * watching. All watchers of a signal share one listener, because Node scans its listeners on each
 * addition, and warns past ten.
 */
export function onAbort(signal: AbortSignal, watcher: () => void): () => void {
  const group = watchers.get(signal) ?? new Set();
  if (signal.aborted) watcher();
  else {
    signal.addEventListener("abort", notify, { once: true });
    watchers.set(signal, group.add(watcher));
  }
  return () => {
    group.delete(watcher);
    if (!group.size) signal.removeEventListener("abort", notify);
  };
}

/** Settles as `start()` does, or rejects with the signal's reason as soon as the signal aborts. */
export function untilAborted<Value>(
  signal: AbortSignal | undefined,
  start: () => Promise<Value>,
): Promise<Value> {
  if (!signal) return start();
  let stop: (() => void) | undefined;
  return new Promise<Value>((resolve, reject) => {
    stop = onAbort(signal, () => reject(signal.reason));
    if (!signal.aborted) start().then(resolve, reject);
  }).finally(stop);
}

/** Resolves after `ms` milliseconds, or rejects with the signal's reason as soon as it aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = (): Promise<void> =>
    new Promise((resolve) => {
      timer = setTimeout(resolve, ms);
    });
  return untilAborted(signal, wait).finally(() => clearTimeout(timer));
}
