import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

export const benchPath = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** One contestant's figures in one case. */
export interface Row {
  readonly case: string;
  readonly contestant: string;
  readonly unit: string;
  readonly samples: number[];
}

export interface Trial {
  readonly contestant: string;
  /** Runs one process, and gives a figure for each case that it covers. */
  readonly measure: () => Record<string, number>;
}

export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (
    ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2
  );
}

/** Runs every trial once a round, in a new order each time, so that drift favours nobody. */
export function runRounds(
  trials: readonly Trial[],
  rounds: number,
  unitOf: (name: string) => string,
): Row[] {
  const figures = trials.map((): Record<string, number>[] => []);
  const chosen = new RegExp(process.env.ONLY ?? "");
  for (let round = 0; round < Number(process.env.ROUNDS ?? rounds); round++) {
    const shuffled = trials
      .map((trial, index) => ({ trial, index, key: Math.random() }))
      .sort((a, b) => a.key - b.key);
    for (const { trial, index } of shuffled)
      if (chosen.test(trial.contestant)) figures[index]?.push(trial.measure());
  }
  return trials.flatMap(({ contestant }, index) => {
    const runs = figures[index] ?? [];
    return Object.keys(runs[0] ?? {}).map((name) => ({
      case: name,
      contestant,
      unit: unitOf(name),
      samples: runs.map((run) => run[name] ?? Number.NaN),
    }));
  });
}

/**
 * Compiles a program, and gives what runs it in a new process and reads the JSON that it prints.
 * It runs under plain Node against the built package, so no loader touches what is measured.
 */
export function program(
  source: string,
  nodeFlags: string[] = [],
): (...args: string[]) => Record<string, number> {
  const outfile = benchPath(`.generated/${basename(source, ".ts")}.js`);
  buildSync({
    entryPoints: [benchPath(source)],
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    tsconfigRaw: {},
    alias: Object.fromEntries(
      readdirSync(benchPath("../src/entries")).map((file) => {
        const entry = basename(file, ".ts");
        return [entry === "index" ? "busmap" : `busmap/${entry}`, `../../dist/${entry}.js`];
      }),
    ),
    external: ["../../dist/*"],
  });
  return (...args) =>
    JSON.parse(
      execFileSync(process.execPath, [...nodeFlags, outfile, ...args], {
        encoding: "utf8",
        stdio: ["ignore", "pipe", "inherit"],
      }),
    );
}
