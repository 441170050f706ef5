// The hint in a `NO_HANDLER` message.

/** Bounds the work that a very long unknown name can cause. */
const COMPARED_LENGTH = 100;

/** Counts the pairs of letters that the candidate lacks, and adds the difference in length. */
function distanceOf(name: string, candidate: string): number {
  const lacking = [...name].filter((_, at) => !candidate.includes(name.slice(at, at + 2)));
  return lacking.length + Math.abs(name.length - candidate.length);
}

export function nearest(name: string, candidates: readonly string[]): string | undefined {
  const compared = name.slice(0, COMPARED_LENGTH);
  let best: string | undefined;
  // A name that is over half wrong is not a typo.
  let least = compared.length / 2 + 1;
  for (const candidate of candidates) {
    const distance = distanceOf(compared, candidate);
    if (distance < least) {
      best = candidate;
      least = distance;
    }
  }
  return best;
}
