/** Whether a result is a stream: anything that `for await` takes as an async iterable. */
export function isStream(value: unknown): value is AsyncIterable<unknown> {
  const stream = value as Partial<AsyncIterable<unknown>> | null | undefined;
  return typeof stream?.[Symbol.asyncIterator] === "function";
}
