// The heavy module. It does not know which thread it is in.
import type { Handler } from "busmap";

export interface Commands {
  primes: {
    count: { payload: { below: number }; result: number; errors: { TOO_FAR: { limit: number } } };
    from: { payload: number; result: AsyncIterable<number> };
  };
}

const LIMIT = 100_000_000;

function isPrime(candidate: number): boolean {
  for (let divisor = 2; divisor * divisor <= candidate; divisor++)
    if (candidate % divisor === 0) return false;
  return candidate > 1;
}

const count: Handler<Commands, "primes.count"> = ({ below }, call) => {
  if (below > LIMIT) throw call.fail("TOO_FAR", { limit: LIMIT });
  let found = 0;
  for (let candidate = 2; candidate < below; candidate++) if (isPrime(candidate)) found++;
  return found;
};

async function* from(start: number): AsyncIterable<number> {
  for (let candidate = start; ; candidate++) if (isPrime(candidate)) yield candidate;
}

export const primes = { count, from };
