import { report } from "../errors/report.js";
import { runLinked } from "../middleware/linked-signal.js";
import { onAbort, untilAborted } from "../support/abort.js";
import { invalid } from "../support/standard-schema.js";
import { isStream, openSource, type Source } from "../support/streams.js";
import type { CallInfo } from "../types/call.js";

export type Next = (changes?: { readonly signal: AbortSignal }) => Promise<unknown>;

interface Checks {
  value(given: unknown): unknown;
  failure(thrown: unknown): Promise<never>;
}

const DONE = { done: true, value: undefined } as const;

/** Not a generator, which could not be ended while it waits for an item. */
function readChecked(
  name: string,
  source: Source,
  producer: AbortController,
  checks: Checks,
): AsyncIterableIterator<unknown> {
  const { signal } = producer;
  let ended = false;
  const end = (): typeof DONE => {
    ended = true;
    return DONE;
  };
  const leave = (): typeof DONE => {
    if (!ended) producer.abort();
    return end();
  };
  onAbort(signal, () => {
    source.close().catch((error) => {
      if (error !== signal.reason) report(undefined, error, name);
    });
  });

  return {
    async next() {
      if (ended) return DONE;
      try {
        const read = await untilAborted(signal, async () => source.next()).catch(checks.failure);
        return read.done ? end() : { done: false, value: await checks.value(read.value) };
      } catch (thrown) {
        if (ended) return DONE;
        leave();
        throw thrown;
      }
    },
    return: async () => leave(),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

/**
 * Opens a stream whose items and failure are checked. The handler gets a signal of its own, since a
 * generator that is idle in an `await` answers an abort but not `return()`.
 */
export function openChecked(call: CallInfo, next: Next, checks: Checks): Promise<unknown> {
  const { name } = call;
  const producer = new AbortController();
  return runLinked(call, producer, async (changes) => {
    const opened = await next(changes).catch(checks.failure);
    if (isStream(opened)) return readChecked(name, openSource(opened), producer, checks);
    throw invalid("result", name, [{ message: "Expected a stream" }]);
  });
}
