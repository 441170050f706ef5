// The one way to see or change what passes through a stream. The user's object is never changed.

/** How a stream ended: after its last item, because its reader left, or with an error. */
export type StreamEnd =
  { readonly kind: "complete" | "left" } | { readonly kind: "failed"; readonly error: unknown };

export interface StreamHooks {
  /** Returns the item that the reader gets. A throw fails the stream. */
  mapItem?(item: unknown): unknown;
  /** Returns what the reader's loop throws in place of the stream's own error. */
  mapError?(error: unknown): unknown;
  onEnd?(end: StreamEnd): void;
}

type Read = IteratorResult<unknown, unknown>;

/** A generator would not do here, because one that waits cannot be ended until an item arrives. */
export function wrapIterator(
  iterator: AsyncIterator<unknown, unknown, unknown>,
  { mapItem, mapError, onEnd }: StreamHooks,
): AsyncIterableIterator<unknown> {
  let hasEnded = false;
  let pendingSteps = 0;
  const end = (how: StreamEnd): void => {
    if (hasEnded) return;
    hasEnded = true;
    onEnd?.(how);
  };

  const mapped = async (step: () => Read | Promise<Read>): Promise<Read> => {
    try {
      return await step();
    } catch (error) {
      throw mapError ? await mapError(error) : error;
    }
  };

  const pass = async (
    kind: "complete" | "left",
    step: () => Read | Promise<Read>,
  ): Promise<Read> => {
    pendingSteps++;
    try {
      const read = await mapped(step);
      if (read?.done || kind === "left") end({ kind });
      else if (mapItem) return { done: false, value: await mapItem(read.value) };
      return read;
    } catch (error) {
      end({ kind: "failed", error });
      throw error;
    } finally {
      pendingSteps--;
    }
  };

  const wrapped: AsyncIterableIterator<unknown> = {
    next: (...args) => pass("complete", () => iterator.next(...args)),
    return(value) {
      // A generator answers `return` only after the read in progress, which may never finish.
      if (pendingSteps) end({ kind: "left" });
      return pass("left", () => iterator.return?.(value) ?? { done: true, value });
    },
    [Symbol.asyncIterator]: () => wrapped,
  };
  const raise = iterator.throw?.bind(iterator);
  if (raise) wrapped.throw = (error) => pass("complete", () => raise(error));
  return wrapped;
}

function isIterator(stream: object): stream is AsyncIterator<unknown> {
  return typeof (stream as Partial<AsyncIterator<unknown>>).next === "function";
}

/** A stream whose iterators are wrapped, and whose other members are those of `stream`. */
export function wrapStream(
  stream: AsyncIterable<unknown>,
  hooks: StreamHooks,
): AsyncIterable<unknown> {
  const iteration: Record<PropertyKey, unknown> = {
    ...(isIterator(stream) && wrapIterator(stream, hooks)),
    [Symbol.asyncIterator](...args: []) {
      const iterator: object = stream[Symbol.asyncIterator](...args);
      return iterator === stream
        ? wrapper
        : wrapIterator(iterator as AsyncIterator<unknown>, hooks);
    },
  };
  // The target has no properties of its own, because a Proxy may not replace a frozen one.
  const wrapper: AsyncIterable<unknown> = new Proxy(Object.create(stream), {
    get(_, key) {
      if (Object.hasOwn(iteration, key)) return iteration[key];
      const member: unknown = Reflect.get(stream, key);
      return typeof member === "function" && key !== "constructor" ? member.bind(stream) : member;
    },
    set: (_, key, value) => Reflect.set(stream, key, value),
    ownKeys: () => Reflect.ownKeys(stream),
    getOwnPropertyDescriptor(_, key) {
      const member = Reflect.getOwnPropertyDescriptor(stream, key);
      return member && { ...member, configurable: true };
    },
  });
  return wrapper;
}

/** Other code reads these two kinds without an iterator, and knows them by their identity. */
export function isWebStream(stream: object): stream is ReadableStream<unknown> {
  return "getReader" in stream;
}

export interface NodeReadable {
  readonly closed: boolean;
  readonly errored: unknown;
  readonly readableEnded: boolean;
  once(event: "close" | "end", listener: () => void): unknown;
  prependListener(event: "data", listener: () => void): unknown;
}

export function isNodeStream(stream: object): stream is NodeReadable {
  return "pipe" in stream && "once" in stream;
}

/** A Node stream announces its own end, however it is read, and so needs no wrapper. */
export function onNodeStreamEnd(stream: NodeReadable, onEnd: (end: StreamEnd) => void): void {
  const announce = (): void => {
    const { readableEnded, errored } = stream;
    // Node destroys a stream with an AbortError when a loop over it is left.
    const hasFailed = errored && (errored as Error).name !== "AbortError";
    onEnd(
      hasFailed
        ? { kind: "failed", error: errored }
        : { kind: readableEnded ? "complete" : "left" },
    );
  };
  if (stream.closed) announce();
  else stream.once("close", announce);
}

const ITERATOR_METHODS: PropertyKey[] = ["next", "return", "throw", Symbol.asyncIterator];

/** Whether a stream is a generator or a plain iterable, with no member but those of iteration. */
export function isBareStream(stream: object): boolean {
  const isGenerator = Reflect.get(stream, Symbol.toStringTag) === "AsyncGenerator";
  return (
    (isGenerator || stream.constructor === Object) &&
    Reflect.ownKeys(stream).every((key) => ITERATOR_METHODS.includes(key))
  );
}
