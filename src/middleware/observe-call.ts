// What `logger` and `trace` share: learning how a call, or the stream that it returns, ended.
import { toBusError } from "../errors/raise.js";
import { onAbort } from "../support/abort.js";
import { isStream, openSource } from "../support/streams.js";
import {
  isNodeStream,
  isWebStream,
  onNodeStreamEnd,
  type StreamEnd,
  type StreamHooks,
  wrapIterator,
  wrapStream,
} from "../support/wrap-stream.js";
import type { CallInfo } from "../types/call.js";

export interface CallEnd {
  /** What was thrown, and the code that `trySend` would report for it. */
  readonly failure?: { readonly code: string; readonly error: unknown };
  readonly items?: number;
}

function failedWith({ name, signal }: CallInfo, error: unknown): CallEnd {
  return { failure: { code: toBusError(error, name, signal).code, error } };
}

/** A web stream can be watched only by reading it, so its reader gets a new one. */
function rebuildWebStream(stream: AsyncIterable<unknown>, hooks: StreamHooks): ReadableStream {
  const source = openSource(stream);
  const leave = (): Promise<IteratorResult<unknown>> =>
    source.close().then(() => ({ done: true, value: undefined }));
  const iterator = wrapIterator({ next: source.next, return: leave }, hooks);
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await iterator.next();
        if (isCancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel() {
        isCancelled = true;
        await iterator.return?.();
      },
    },
    { highWaterMark: 0 },
  );
}

function observeStream(
  call: CallInfo,
  stream: AsyncIterable<unknown>,
  onCallEnd: (end: CallEnd) => void,
): object {
  const { signal } = call;
  let items = 0;
  let hasEnded = false;
  let stopWatching: (() => void) | undefined;

  const mapItem = (item?: unknown): unknown => {
    items++;
    return item;
  };
  const onEnd = (end: StreamEnd): void => {
    if (hasEnded) return;
    hasEnded = true;
    stopWatching?.();
    if (end.kind === "complete") onCallEnd({ items });
    else if (end.kind === "failed") onCallEnd({ ...failedWith(call, end.error), items });
    else onCallEnd({ failure: { code: "ABORTED", error: undefined }, items });
  };
  // After an abort, the reader may never touch the stream again.
  if (signal) stopWatching = onAbort(signal, () => onEnd({ kind: "failed", error: signal.reason }));

  if (isWebStream(stream)) return rebuildWebStream(stream, { mapItem, onEnd });
  if (!isNodeStream(stream)) return wrapStream(stream, { mapItem, onEnd });
  // Unlike `on`, `prependListener` does not start the flow.
  stream.prependListener("data", mapItem);
  onNodeStreamEnd(stream, onEnd);
  return stream;
}

/** Runs `next`, and calls `onEnd` once. With `streams`, a call ends only when its stream does. */
export async function observeCall<Result>(
  call: CallInfo,
  next: () => Promise<Result>,
  streams: boolean | undefined,
  onEnd: (end: CallEnd) => void,
): Promise<Result> {
  let result: Result;
  try {
    result = await next();
    if (streams && isStream(result)) return observeStream(call, result, onEnd) as Result;
  } catch (error) {
    onEnd(failedWith(call, error));
    throw error;
  }
  onEnd({});
  return result;
}
