type Watcher = (inner: Promise<unknown>) => void;

const watchers = new WeakMap<AbortSignal, Watcher>();

/**
 * Calls `watcher` whenever `timeout` or `policy` gives up on a chain that is still running under
 * `signal`. It comes before the failure reaches the caller, and `inner` never rejects.
 */
export function onDetached(signal: AbortSignal, watcher: Watcher): void {
  watchers.set(signal, watcher);
}

export function detachedWatcherOf(signal: AbortSignal | undefined): Watcher | undefined {
  return signal && watchers.get(signal);
}
