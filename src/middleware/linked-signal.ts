import { onAbort } from "../support/abort.js";
import { isStream } from "../support/streams.js";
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

/**
 * Runs the inner chain under a controller's signal, which follows the caller's until the call is
 * over. A call that gives a stream is over when the stream is. `AbortSignal.any` would be shorter,
 * but on Node 20 a long-lived signal keeps a trace of every signal that was made from it.
 */
export async function runLinked<Given>(
  signal: AbortSignal | undefined,
  controller: AbortController,
  next: (changes: { readonly signal: AbortSignal }) => Promise<Given>,
): Promise<Given> {
  const link = signal && new Link(signal, controller);
  let result: Given | undefined;
  try {
    result = await next({ signal: controller.signal });
    return result;
  } finally {
    if (link && isStream(result)) {
      onStreamEnd(result, link.undo);
      unreachable ??= globalThis.FinalizationRegistry && new FinalizationRegistry(undoLink);
      unreachable?.register(result, new WeakRef(link));
    } else link?.undo();
  }
}
