type Watched = AsyncIterable<unknown> &
  Partial<
    AsyncIterator<unknown> & {
      once(event: "close", listener: () => void): unknown;
      closed: unknown;
    }
  >;

const watchers = new WeakMap<object, (() => void)[]>();

function override(target: object, key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, key, { value, configurable: true, writable: true });
}

const justEnd = async (value: unknown): Promise<IteratorResult<unknown>> => ({ done: true, value });

function watchIterator(iterator: AsyncIterator<unknown>, finish: () => void): void {
  for (const method of ["next", "return", "throw"] as const) {
    // `for await` says that it has left only by calling `return`.
    const step = iterator[method] ?? (method === "return" ? justEnd : undefined);
    if (!step) continue;
    override(iterator, method, async (given?: unknown) => {
      try {
        const result = await step.call(iterator, given);
        if (result?.done) finish();
        return result;
      } catch (error) {
        finish();
        throw error;
      }
    });
  }
}

/**
 * Calls `watcher` when a stream ends, fails or is left. The caller must get the very object that
 * the handler returned, so its methods are shadowed rather than the object wrapped. Nothing is
 * heard of one that is frozen, dropped unread, or read through `getReader`.
 */
export function onStreamEnd(stream: Watched, watcher: () => void): void {
  if (watchers.get(stream)?.push(watcher)) return;
  watchers.set(stream, [watcher]);
  const finish = (): void => {
    for (const each of watchers.get(stream)?.splice(0) ?? []) each();
  };

  if (typeof stream.once === "function" && "closed" in stream) {
    if (stream.closed === true) finish();
    else stream.once("close", finish);
  } else if (typeof stream.next === "function")
    watchIterator(stream as AsyncIterator<unknown>, finish);
  else {
    const open = stream[Symbol.asyncIterator];
    override(stream, Symbol.asyncIterator, (...options: []) => {
      const iterator = open.apply(stream, options);
      watchIterator(iterator, finish);
      return iterator;
    });
  }
}
