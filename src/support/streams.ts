/** Whether a result is a stream: anything that `for await` takes as an async iterable. */
export function isStream(value: unknown): value is AsyncIterable<unknown> {
  const stream = value as Partial<AsyncIterable<unknown>> | null | undefined;
  return typeof stream?.[Symbol.asyncIterator] === "function";
}

/** A stream being read. */
export interface Source {
  next(): Promise<IteratorResult<unknown, unknown>>;
  /** Do not wait for it: a generator that is idle in an `await` ends only when that does. */
  close(): Promise<unknown>;
}

/**
 * Starts reading a stream. Web and Node streams are closed by their own means, since their
 * iterators cannot be ended while they wait, nor Node's before the first read.
 */
export function openSource(stream: AsyncIterable<unknown>): Source {
  const { getReader, destroy } = stream as Partial<ReadableStream & { destroy(): void }>;
  if (typeof getReader === "function") {
    const reader = (stream as unknown as ReadableStream<unknown>).getReader();
    return { next: () => reader.read(), close: () => reader.cancel() };
  }
  const iterator = stream[Symbol.asyncIterator]();
  return {
    next: () => iterator.next(),
    async close() {
      if (typeof destroy === "function") destroy.call(stream);
      return iterator.return?.();
    },
  };
}

/** Closes a stream that nobody will read. It rejects if the stream's own clean-up does. */
export async function closeUnread(stream: AsyncIterable<unknown>): Promise<void> {
  await openSource(stream).close();
}
