// Check time as tsc reports it, in a new process each time: of the same app on each contestant, and
// of single constructs on large maps.
import { type Row, runRounds, type Trial } from "../harness.js";
import { COMPILERS, checkMs } from "./compilers.js";
import { CONSTRUCTS, generateUse, MAPS } from "./constructs.js";
import { type App, generate, writeApp } from "./generate.js";

/** The first app is the baseline. These are close to it, so they need several samples. */
const REPEATED_APPS: App[] = [
  "trpc",
  "busmap nested handle",
  "busmap nested module",
  "busmap nested module invokers",
  "busmap nested handlers invokers",
];
const OTHER_APPS: App[] = ["busmap nested handlers", "busmap flat module", "busmap nested scope"];

export { COMPILERS, checkMs };

function appTrials(apps: App[], size: number, version: keyof typeof COMPILERS): Trial[] {
  return apps.map((app) => {
    const folder = writeApp(`${app} ${size}`, generate(app, size));
    return {
      contestant: app === "trpc" ? "tRPC" : app,
      measure: () => ({
        [`tsc ${version}, ${size} commands`]: checkMs(COMPILERS[version], folder),
      }),
    };
  });
}

function constructTrials(): Trial[] {
  return Object.entries(MAPS).flatMap(([name, map], row) =>
    Object.entries(CONSTRUCTS).map(([contestant, construct], column) => {
      const folder = writeApp(`construct ${row} ${column}`, generateUse(map, construct));
      const measure = () => ({
        [`tsc 5.9, one line on ${name}`]: checkMs(COMPILERS["5.9"], folder),
      });
      return { contestant, measure };
    }),
  );
}

export function measure(): Row[] {
  const sizes = process.env.SIZES?.split(",").map(Number) ?? [5000];
  const run = (trials: Trial[], rounds: number): Row[] => runRounds(trials, rounds, () => "ms");
  return [
    ...sizes.flatMap((size) => [
      ...run(appTrials(REPEATED_APPS, size, "5.9"), 3),
      ...run(appTrials(OTHER_APPS, size, "5.9"), 1),
      ...run(appTrials(REPEATED_APPS, size, "7"), 1),
    ]),
    ...run(constructTrials(), 1),
  ];
}
