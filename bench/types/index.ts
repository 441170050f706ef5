// Check time as tsc reports it, in a new process each time: of the same app on each contestant, and
// of single constructs on large maps.
import { type Row, runRounds, type Trial } from "../harness.js";
import { COMPILERS, checkMs } from "./compilers.js";
import { CONSTRUCTS, generateUse, MAPS } from "./constructs.js";
import { type App, generate, writeApp } from "./generate.js";

const APPS: App[] = [
  "trpc",
  "plain",
  "busmap nested handle",
  "busmap flat handle",
  "busmap nested module",
  "busmap flat module",
  "busmap nested handlers",
  "busmap flat handlers",
  "busmap nested scope",
];

export { COMPILERS, checkMs };

function appTrials(): Trial[] {
  const sizes = process.env.SIZES?.split(",").map(Number) ?? [500, 1000, 5000];
  const apps = sizes.flatMap((size) =>
    APPS.map((app) => ({ app, size, folder: writeApp(`${app} ${size}`, generate(app, size)) })),
  );
  return Object.entries(COMPILERS).flatMap(([version, compiler]) =>
    apps.map(({ app, size, folder }) => ({
      contestant: app === "trpc" ? "tRPC" : app,
      measure: () => ({ [`tsc ${version}, ${size} commands`]: checkMs(compiler, folder) }),
    })),
  );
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
  return runRounds([...appTrials(), ...constructTrials()], 3, () => "ms");
}
