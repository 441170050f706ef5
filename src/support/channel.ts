import { onAbort } from "./abort.js";
import { createFifo } from "./fifo.js";

type Read<Item> = IteratorResult<Item, undefined>;

const DONE = { done: true, value: undefined } as const;

export interface ChannelOptions {
  /** When this signal aborts, unread items are dropped and the loop throws its reason at once. */
  readonly signal?: AbortSignal | undefined;
  /** Called once, when the channel accepts no more items. `hasEnded` tells whether `end` did that. */
  onClose(hasEnded: boolean): void;
  /** Called when the loop starts to wait for an item. */
  onWait?(): void;
  /** Called when the loop takes an item from a channel that is still open. */
  onTake?(): void;
}

/** A queue that one side pushes into and the other side loops over. Once closed, it ignores input. */
export interface Channel<Item> {
  readonly stream: AsyncIterableIterator<Item>;
  push(item: Item): void;
  /** The producer has finished. After the unread items the loop ends, or throws `error`. */
  end(error?: Error): void;
  /** Closes the channel under a producer that still runs. The loop throws after the unread items. */
  fail(reason: unknown): void;
  /** The number of unread items. */
  size(): number;
  /** Whether the loop is waiting for an item. */
  isWaiting(): boolean;
}

export function createChannel<Item>(options: ChannelOptions): Channel<Item> {
  const { signal, onClose, onWait, onTake } = options;
  let unread = createFifo<Item>();
  const readers = createFifo<(read: Read<Item> | Promise<Read<Item>>) => void>();
  let isClosed = false;
  let failure: { readonly reason: unknown } | undefined;
  /** Whether the loop has been told of the end. A failure is thrown only once. */
  let isEndRead = false;

  const readEnd = async (): Promise<Read<Item>> => {
    const thrown = signal?.aborted ? signal : failure;
    const isFirst = !isEndRead;
    isEndRead = true;
    unread = createFifo();
    if (thrown && isFirst) throw thrown.reason;
    return DONE;
  };

  const close = (hasEnded: boolean, cause?: typeof failure): void => {
    if (isClosed) return;
    isClosed = true;
    failure = cause;
    stopWatching?.();
    onClose(hasEnded);
    while (readers.size()) readers.shift()?.(readEnd());
  };

  const abort = (): void => close(false);
  // An abort that has already happened is deferred, so that `onClose` never runs before this returns.
  if (signal?.aborted) queueMicrotask(abort);
  const stopWatching = signal && !signal.aborted ? onAbort(signal, abort) : undefined;

  // A generator would not do here, because one that waits cannot be ended until an item arrives.
  const stream: AsyncIterableIterator<Item> = {
    next() {
      if (signal?.aborted || (isClosed && !unread.size())) return readEnd();
      if (!unread.size()) {
        return new Promise((resolve) => {
          readers.push(resolve);
          onWait?.();
        });
      }
      const value = unread.shift() as Item;
      if (!isClosed) onTake?.();
      return Promise.resolve({ done: false, value });
    },
    return() {
      isEndRead = true;
      close(false);
      return readEnd();
    },
    [Symbol.asyncIterator]: () => stream,
  };

  return {
    stream,
    push(value) {
      if (isClosed) return;
      const resolve = readers.shift();
      if (!resolve) return unread.push(value);
      resolve({ done: false, value });
      onTake?.();
    },
    end: (error) => close(true, error && { reason: error }),
    fail: (reason) => close(false, { reason }),
    size: () => unread.size(),
    isWaiting: () => readers.size() > 0,
  };
}
