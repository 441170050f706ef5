import { report } from "../errors/report.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { detachedWatcherOf, onDetached } from "../support/detached.js";
import { discardStream, isStream } from "../support/streams.js";
import type { CallInfo } from "../types/call.js";
import { onStreamEnd } from "./stream-end.js";

/** Its watcher refers to it, so it lives for as long as the caller's signal has it to undo. */
class Link {
  readonly undo: () => void;

  constructor(
    signal: AbortSignal,
    private readonly controller: AbortController,
  ) {
    this.undo = onAbort(signal, () => this.controller.abort(signal.reason));
  }
}

// For a stream whose end is never heard. Weak, since a link can reach its stream through a listener.
let unreachable: FinalizationRegistry<WeakRef<Link>> | undefined;

const undoLink = (link: WeakRef<Link>): void => link.deref()?.undo();

type Next<Given> = (changes: {
  readonly signal: AbortSignal;
  readonly wait?: true;
}) => Promise<Given>;

/** Nobody is left to read what a chain gives after it was given up on. */
async function discard(name: string, inner: Promise<unknown>): Promise<void> {
  const late = await inner.catch(() => {});
  if (isStream(late)) discardStream(late).catch((error) => report(undefined, error, name));
}

/** `next({ signal })`, which also sees to a chain that outlives the signal. */
function race<Given>(call: CallInfo, signal: AbortSignal, next: Next<Given>): Promise<Given> {
  const watcher = detachedWatcherOf(call.signal);
  if (watcher) onDetached(signal, watcher);
  let inner: Promise<Given> | undefined;
  const start = (): Promise<Given> => {
    inner = next({ signal, wait: true });
    return inner;
  };
  return untilAborted(signal, start).catch((error) => {
    const ended = inner && signal.aborted && discard(call.name, inner);
    if (ended) watcher?.(ended);
    throw error;
  });
}

/**
 * Runs the inner chain under a controller's signal, which follows the caller's until the call is
 * over. A call that gives a stream is over when the stream is. `AbortSignal.any` would be shorter,
 * but on Node 20 a long-lived signal keeps a trace of every signal that was made from it.
 */
export async function runLinked<Given>(
  call: CallInfo,
  controller: AbortController,
  next: Next<Given>,
): Promise<Given> {
  const link = call.signal && new Link(call.signal, controller);
  let result: Given | undefined;
  try {
    result = await race(call, controller.signal, next);
    return result;
  } finally {
    if (link && isStream(result)) {
      onStreamEnd(result, link.undo);
      unreachable ??= globalThis.FinalizationRegistry && new FinalizationRegistry(undoLink);
      unreachable?.register(result, new WeakRef(link));
    } else link?.undo();
  }
}
