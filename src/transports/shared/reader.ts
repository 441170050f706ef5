// TEMPORARY
import { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import { createFifo } from "../../support/fifo.js";
import type { ReplyError } from "../../wire/reply.js";

type Read = IteratorResult<unknown, undefined>;

const DONE = { done: true, value: undefined } as const;

/** What a reader needs of its transport. */
export interface ReaderLink {
  readonly name: string;
  readonly signal: AbortSignal | undefined;
  /** Called once, when no more is wanted. With `cancel`, the producer has not ended: tell it. */
  release(cancel: boolean): void;
  /** Called when the loop starts to wait for an item. */
  onWait?(): void;
  /** Called when the loop takes an item. */
  onTake?(): void;
}

/** The calling end of a stream. Once it has ended, whatever else it is given is ignored. */
export interface Reader {
  /** What the caller loops over. */
  readonly stream: AsyncIterableIterator<unknown>;
  item(value: unknown): void;
  /** The producer's last frame. The loop throws `error` after the items before it. */
  end(error?: ReplyError): void;
  /** Gives the stream up. The loop throws `error` after the items before it. */
  fail(error: unknown): void;
  isWaiting(): boolean;
}

/** What the loop throws when a stream stops without its last frame. */
export function streamCut(name: string, why: string, cause?: unknown): BusError {
  return errorAbout("UNAVAILABLE", name, `had its stream cut off: ${why}`, { cause });
}

export function createReader({ name, signal, release, onWait, onTake }: ReaderLink): Reader {
  let unread = createFifo<unknown>();
  const waiting = createFifo<(read: Read | Promise<Read>) => void>();
  let ended = false;
  /** Whether the loop has been told of the end. */
  let over = false;
  let failure: { readonly reason: unknown } | undefined;

  const last = async (): Promise<Read> => {
    const thrown = over ? undefined : signal?.aborted ? signal : failure;
    over = true;
    unread = createFifo();
    if (thrown) throw thrown.reason;
    return DONE;
  };

  const finish = (cancel: boolean, cause?: typeof failure): void => {
    if (ended) return;
    ended = true;
    failure = cause;
    stopWatching?.();
    release(cancel);
    while (waiting.size()) waiting.shift()?.(last());
  };

  const abort = (): void => finish(true);
  // Deferred, so that `release` never runs before its transport has the reader.
  const stopWatching = signal?.aborted
    ? void queueMicrotask(abort)
    : signal && onAbort(signal, abort);

  // Not a generator: one that is waiting cannot be ended until the next item arrives.
  const stream: AsyncIterableIterator<unknown> = {
    next() {
      if (signal?.aborted || (ended && !unread.size())) return last();
      if (!unread.size()) {
        return new Promise((resolve) => {
          waiting.push(resolve);
          onWait?.();
        });
      }
      const value = unread.shift();
      if (!ended) onTake?.();
      return Promise.resolve({ done: false, value });
    },
    return() {
      over = true;
      finish(true);
      return last();
    },
    [Symbol.asyncIterator]: () => stream,
  };

  return {
    stream,
    item(value) {
      if (ended) return;
      const resolve = waiting.shift();
      if (!resolve) return unread.push(value);
      resolve({ done: false, value });
      onTake?.();
    },
    end(error) {
      const reason = error && new BusError(error.code, name, error.message, { data: error.data });
      finish(false, reason && { reason });
    },
    fail: (reason) => finish(true, { reason }),
    isWaiting: () => waiting.size() > 0,
  };
}
