import { groups } from "./cases.js";
import { roundTrips } from "./round-trips.js";

const BATCH_MICROSECONDS = 20_000;
const BATCHES = 7;
const WARM_UPS = 5;

/** The CPU time of `count` runs, in µs. Collection is included, on whichever thread it runs. */
async function spend(run: () => unknown, count: number): Promise<number> {
  const before = process.cpuUsage();
  for (let index = 0; index < count; index++) {
    const made = run();
    if (made instanceof Promise) await made;
    const text = typeof made === "string" ? made : (made as { text?: string }).text;
    // Joined strings are copied only when they are first read, which a socket would do.
    if (typeof text === "string") text.charCodeAt(text.length >> 1);
  }
  const { user, system } = process.cpuUsage(before);
  return user + system;
}

/** Finding the size of a batch is also the warm-up. */
async function batchSize(run: () => unknown): Promise<number> {
  for (let warmUp = 0; warmUp < WARM_UPS; warmUp++) await spend(run, 1);
  let count = 1;
  while ((await spend(run, count)) < BATCH_MICROSECONDS) count *= 2;
  return count;
}

const figures: Record<string, number> = {};
for (const group of [...groups, ...roundTrips]) {
  for (const [name, contestants] of Object.entries(await group())) {
    if (!name.match(process.env.CASES ?? "")) continue;
    const runs = [];
    for (const [contestant, run] of Object.entries(contestants))
      runs.push({ contestant, run, count: await batchSize(run), times: [] as number[] });
    for (let batch = 0; batch < BATCHES; batch++)
      for (const { run, count, times } of runs) times.push((await spend(run, count)) / count);
    for (const { contestant, times } of runs)
      figures[JSON.stringify([name, contestant])] =
        times.sort((a, b) => a - b)[BATCHES >> 1] ?? Number.NaN;
  }
}
console.log(JSON.stringify(figures));
