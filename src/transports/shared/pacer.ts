const SLICE_MS = 8;
/** For runtimes whose clock stands still while code runs. */
const SLICE_ITEMS = 4096;

function nextTurn(resume: () => void): void {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
  (setImmediate ?? setTimeout)(resume);
}

/**
 * Makes what a loop calls after each item. Now and then it gives a promise to wait for, so that a
 * producer that never awaits I/O leaves room for timers, other calls and its own cancellation.
 */
export function createPacer(): () => Promise<void> | undefined {
  let since = Date.now();
  let items = 0;
  return () => {
    if (++items < SLICE_ITEMS && Date.now() - since < SLICE_MS) return undefined;
    return new Promise<void>(nextTurn).then(() => {
      since = Date.now();
      items = 0;
    });
  };
}
