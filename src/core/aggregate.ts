/** Waits for every result, then rejects with all of the failures among them, in order. */
export async function rejectWithAll(name: string, results: readonly unknown[]): Promise<never> {
  const failures = (await Promise.allSettled(results)).flatMap((result) =>
    "reason" in result ? [result.reason] : [],
  );
  throw new AggregateError(failures, `${JSON.stringify(name)} failed. See the errors.`);
}
