import { report } from "../errors/report.js";
import { untilAborted } from "./abort.js";

/** Whether a result is a stream: anything that `for await` accepts as an async iterable. */
export function isStream(value: unknown): value is AsyncIterable<unknown> {
  const stream = value as Partial<AsyncIterable<unknown>> | null | undefined;
  return typeof stream?.[Symbol.asyncIterator] === "function";
}

/** The members that a Node stream has beside its iterator. */
interface NodeStream extends AsyncIterable<unknown> {
  on?(event: "error", listener: () => void): unknown;
  destroy?(): unknown;
}

/** Node ends the process when a stream fails with no `error` listener. A reader still gets the error. */
export function guardAgainstCrash(stream: NodeStream): void {
  if (stream.destroy) stream.on?.("error", () => {});
}

/**
 * Closes a stream that nobody will read further. Pass the `iterator` if reading has begun.
 *
 * The promise rejects if the stream's own clean-up does. It can take long to settle, because a
 * generator that is idle in an `await` ends only after that `await`.
 */
export async function discardStream(
  stream: NodeStream,
  iterator?: AsyncIterator<unknown>,
): Promise<void> {
  guardAgainstCrash(stream);
  // A Node stream's iterator cannot be ended before its first read, or during a read.
  stream.destroy?.();
  await (iterator ?? stream[Symbol.asyncIterator]()).return?.();
}

/** Waits for a call that has lost its caller, and discards the result if that is a stream. */
export async function discardResult(name: string, pending: unknown): Promise<void> {
  const result = await Promise.resolve(pending).catch(() => {});
  if (isStream(result)) discardStream(result).catch((error) => report(undefined, error, name));
}

/** `untilAborted` for a call. A stream that the call returns after the abort is discarded. */
export function raceCall(
  name: string,
  signal: AbortSignal,
  start: () => Promise<unknown>,
): Promise<unknown> {
  let pending: Promise<unknown> | undefined;
  return untilAborted(signal, () => {
    pending = start();
    return pending;
  }).catch((error) => {
    discardResult(name, pending);
    throw error;
  });
}

/** A stream that is being read. */
export interface Source {
  next(): Promise<IteratorResult<unknown, unknown>>;
  /** Calls `discardStream`. */
  close(): Promise<void>;
}

/** A web stream's own iterator cannot be ended during a read, but its reader can. */
function iteratorOf(stream: AsyncIterable<unknown>): AsyncIterator<unknown> {
  const reader = (stream as Partial<ReadableStream<unknown>>).getReader?.();
  if (!reader) return stream[Symbol.asyncIterator]();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

/** Starts reading a stream. */
export function openSource(stream: AsyncIterable<unknown>): Source {
  guardAgainstCrash(stream);
  const iterator = iteratorOf(stream);
  return { next: () => iterator.next(), close: () => discardStream(stream, iterator) };
}
