/** Bounds the work that a very long unknown name can cause. */
const COMPARED_LENGTH = 100;

function editDistance(from: string, to: string): number {
  const row: number[] = [];
  let distance = 0;
  for (let line = 0; line < from.length; line++) {
    let diagonal = line;
    distance = line + 1;
    for (let column = 0; column < to.length; column++) {
      const above = row[column] ?? column + 1;
      const substitution = from[line] === to[column] ? 0 : 1;
      distance = Math.min(above + 1, distance + 1, diagonal + substitution);
      row[column] = distance;
      diagonal = above;
    }
  }
  return distance;
}

export function nearest(name: string, candidates: readonly string[]): string | undefined {
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const distance = editDistance(name.slice(0, COMPARED_LENGTH), candidate);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}
