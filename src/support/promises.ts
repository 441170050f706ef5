import { check } from "../errors/raise.js";

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** Returns the answer of a condition or a filter. A promise is refused, since it would count as yes. */
export function synchronous(answer: unknown, name: string): unknown {
  // The promise's rejection would report the same mistake again, and would end the process.
  if (isThenable(answer)) answer.then(undefined, () => {});
  check(!isThenable(answer), name, "needs a synchronous when or filter");
  return answer;
}

/** Waits for every result, and then rejects with all of the failures among them, in order. */
export async function rejectWithAll(name: string, results: readonly unknown[]): Promise<never> {
  const failures = (await Promise.allSettled(results)).flatMap((result) =>
    "reason" in result ? [result.reason] : [],
  );
  throw new AggregateError(failures, `${JSON.stringify(name)} failed. See the errors.`);
}

/** Runs `load` on first use and shares its result. After a failure, the next use runs it again. */
export function loadOnce<Args extends unknown[], Value>(
  load: (...args: Args) => Promise<Value>,
): (...args: Args) => Promise<Value> {
  let loading: Promise<Value> | undefined;
  return (...args) => {
    loading ??= load(...args).catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
}
