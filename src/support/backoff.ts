/** The least wait in milliseconds that a `BusError`, or a reply's error, asks for in its data. */
export function retryAfterOf(error: unknown): number | undefined {
  const wait = (error as { data?: { retryAfter?: unknown } } | undefined)?.data?.retryAfter;
  return typeof wait === "number" && wait >= 0 && wait < Infinity ? wait : undefined;
}

/**
 * The wait after a failed attempt: doubling, capped, and between half and all of that at random.
 * It is at least the `retryAfter` of `error`, up to the cap.
 */
export function backoff(attempt: number, delay: number, maxDelay: number, error?: unknown): number {
  const ceiling = delay && Math.min(delay * 2 ** (attempt - 1), maxDelay);
  const least = Math.min(Math.ceil(retryAfterOf(error) ?? 0), maxDelay);
  return Math.max(ceiling * (0.5 + Math.random() / 2), least);
}
