import { onAbort } from "../support/abort.js";
import { invalid } from "../support/standard-schema.js";
import { isStream } from "../support/streams.js";
import type { CallInfo } from "../types/call.js";

export type Next = (changes?: { readonly signal: AbortSignal }) => Promise<unknown>;

interface Checks {
  value(given: unknown): unknown;
  failure(thrown: unknown): Promise<never>;
}

const DONE = { done: true, value: undefined } as const;

/** Opens a stream whose items and failure are checked. */
export async function openChecked(
  { name, signal }: CallInfo,
  next: Next,
  checks: Checks,
): Promise<AsyncIterableIterator<unknown>> {
  // A generator that is idle in an `await` does not answer `return()`, so it is also aborted.
  const producer = new AbortController();
  const unlink = signal && onAbort(signal, () => producer.abort(signal.reason));
  const fail = (thrown: unknown): Promise<never> => {
    unlink?.();
    return checks.failure(thrown);
  };
  const opened = await next({ signal: producer.signal }).catch(fail);
  if (!isStream(opened))
    return fail(invalid("result", name, [{ path: [], message: "Expected a stream" }]));

  const source = opened[Symbol.asyncIterator]();
  const close = (): void => {
    unlink?.();
    producer.abort();
    Promise.resolve(source.return?.()).catch(() => {});
  };
  return {
    async next() {
      const { done, value } = await Promise.resolve(source.next()).catch(fail);
      if (done) {
        unlink?.();
        return DONE;
      }
      try {
        return { done: false, value: await checks.value(value) };
      } catch (refusal) {
        close();
        throw refusal;
      }
    },
    async return() {
      close();
      return DONE;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
