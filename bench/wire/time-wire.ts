import { groups } from "./cases.js";

const BATCH_MICROSECONDS = 20_000;
const BATCHES = 7;

/** The CPU time of `count` runs, in µs. Collection is included, on whichever thread it runs. */
function spend(run: () => unknown, count: number): number {
  const before = process.cpuUsage();
  for (let index = 0; index < count; index++) {
    const made = run();
    const text = typeof made === "string" ? made : (made as { text?: string }).text;
    // Joined strings are copied only when they are first read, which a socket would do.
    if (typeof text === "string") text.charCodeAt(text.length >> 1);
  }
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** Finding it is also the warm-up. */
function batchSize(run: () => unknown): number {
  let count = 1;
  while (spend(run, count) < BATCH_MICROSECONDS) count *= 2;
  return count;
}

const figures: Record<string, number> = {};
for (const group of groups) {
  for (const [name, contestants] of Object.entries(group())) {
    const runs = Object.entries(contestants).map(([contestant, run]) => ({
      contestant,
      run,
      count: batchSize(run),
      times: [] as number[],
    }));
    for (let batch = 0; batch < BATCHES; batch++)
      for (const { run, count, times } of runs) times.push(spend(run, count) / count);
    for (const { contestant, times } of runs)
      figures[JSON.stringify([name, contestant])] =
        times.sort((a, b) => a - b)[BATCHES >> 1] ?? Number.NaN;
  }
}
console.log(JSON.stringify(figures));
