/** The wait after a failed attempt: doubling, capped, and between half and all of that at random. */
export function backoff(attempt: number, delay: number, maxDelay: number): number {
  const ceiling = delay && Math.min(delay * 2 ** (attempt - 1), maxDelay);
  return ceiling * (0.5 + Math.random() / 2);
}
