/** Waits for every result, then gives them all or rejects with every failure, in order. */
export function settleAll(name: string, results: readonly unknown[]): Promise<unknown[]> {
  return Promise.all(results).catch(async () => {
    const failures = (await Promise.allSettled(results)).flatMap((result) =>
      result.status === "rejected" ? [result.reason] : [],
    );
    throw new AggregateError(failures, `${JSON.stringify(name)} failed. See the errors.`);
  });
}
