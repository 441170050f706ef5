const SLICE_MS = 8;
/** The limit for runtimes whose clock stands still while code runs. */
const SLICE_ITEMS = 4096;

/** Calls `resume` in a later turn of the event loop. */
function nextTurn(resume: () => void): void {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
  if (setImmediate) setImmediate(resume);
  else if ("document" in globalThis && "MessageChannel" in globalThis) {
    // A browser slows the timers of a hidden tab to one a second, but does not slow its messages.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resume();
    };
    port2.postMessage(undefined);
  } else setTimeout(resume);
}

/**
 * Returns a function for a loop to call after each item. Now and then it returns a promise to wait
 * for, so that a stream that never awaits I/O leaves time for timers, other calls and cancellation.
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
