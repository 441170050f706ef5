// A browser does not say when a worker has ended, but it does release the worker's Web Locks. So a
// worker holds one for life, and its owner asks for the same lock. An insecure page has no locks.

let held: Promise<string | undefined> | undefined;

const locks = (): LockManager | undefined => globalThis.navigator?.locks;

/** Takes this worker's lock, once. It gives the lock's name, or nothing if there can be none. */
export function holdLifeline(): Promise<string | undefined> {
  held ??= new Promise<string>((resolve, reject) => {
    const name = `busmap:${crypto.randomUUID()}`;
    const holdForever = (): Promise<never> => new Promise(() => resolve(name));
    (locks() as LockManager).request(name, holdForever).catch(reject);
  }).catch(() => undefined);
  return held;
}

/** Calls `onEnd` when the worker that holds this lock ends, and returns what stops watching. */
export function watchLifeline(name: string, onEnd: () => void): () => void {
  const watch = new AbortController();
  locks()
    ?.request(name, { mode: "shared", signal: watch.signal }, onEnd)
    // It rejects when the watch is stopped.
    .catch(() => {});
  return () => watch.abort();
}
