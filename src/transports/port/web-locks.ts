// A browser does not report that a worker or a page has ended, but it does release their Web Locks.
// So each end holds a lock for as long as it lives, and its peer asks for the same lock.

let ownLock: Promise<string | undefined> | undefined;

/** A page that is not a secure context has no locks. */
const locks = (): LockManager | undefined => globalThis.navigator?.locks;

/** Takes the lock of this page or worker, once. It resolves to the lock's name, if there can be one. */
export function holdOwnLock(): Promise<string | undefined> {
  ownLock ??= new Promise<string>((resolve, reject) => {
    const name = `busmap:${crypto.randomUUID()}`;
    const holdForever = (): Promise<never> => new Promise(() => resolve(name));
    (locks() as LockManager).request(name, holdForever).catch(reject);
  }).catch(() => undefined);
  return ownLock;
}

/** Whether a lock is held. The locks of another origin cannot be seen, and so are not. */
export async function isLockHeld(name: string): Promise<boolean> {
  const asked = locks()?.request(name, { mode: "shared", ifAvailable: true }, (lock) => !lock);
  return (await asked?.catch(() => false)) ?? false;
}

/** Calls `onRelease` when a lock is free, unless `signal` aborts first. */
export function watchLock(name: string, signal: AbortSignal, onRelease: () => void): void {
  locks()
    ?.request(name, { mode: "shared", signal }, onRelease)
    // The request rejects when the signal aborts.
    .catch(() => {});
}
