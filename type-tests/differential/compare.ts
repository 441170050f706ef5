import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { FORCED } from "./forced.js";
import { type Trial, writeProgram } from "./program.js";

// Inside the package, so that `busmap` resolves to its built declarations.
const scratch = fileURLToPath(new URL(".generated/", import.meta.url));

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "ES2022",
  module: "NodeNext",
  types: [],
};

function tsc(compiler: string, ...args: string[]): string {
  const options = { encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [compiler, ...args], options);
  if (stderr) throw new Error(stderr);
  return stdout;
}

/** The first line of an error for each line that has one. */
function errorsIn(compiler: string, lines: string[]): Map<number, string> {
  mkdirSync(scratch, { recursive: true });
  const folder = mkdtempSync(scratch);
  try {
    writeFileSync(`${folder}/trials.ts`, lines.join("\n"));
    writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));
    const output = tsc(compiler, "-p", folder, "--pretty", "false");
    const errors = output.matchAll(/trials\.ts\((\d+),\d+\): (.*)/g);
    return new Map(Array.from(errors, ([, line, message = ""]) => [Number(line), message]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Compiles every trial with the `tsc` script at a path, and describes each way in which the bus and
 * a plain function disagree. The list is empty when the rule holds.
 */
export function findDifferences(compiler: string): string[] {
  const version = tsc(compiler, "--version").replace("Version ", "");
  const { lines, trials } = writeProgram();
  const errors = errorsIn(compiler, lines);
  const refused = ({ busLine, plainLine }: Trial): boolean =>
    errors.has(busLine) && !errors.has(plainLine);
  const accepted = ({ busLine, plainLine }: Trial): boolean =>
    !errors.has(busLine) && errors.has(plainLine);
  const forced = Object.entries(FORCED).filter(([, { versions }]) => versions.test(version));
  const isForced = (trial: Trial): boolean => forced.some(([, { covers }]) => covers(trial));
  const describe =
    (problem: string) =>
    ({ shape, position, layout, busLine }: Trial) =>
      `${shape} at ${position}, ${layout}, ${problem}: ${lines[busLine - 1]} ${errors.get(busLine) ?? ""}`;
  const tried = new Set(trials.flatMap(({ busLine, plainLine }) => [busLine, plainLine]));

  return [
    ...[...errors]
      .filter(([line]) => !tried.has(line))
      .map(([, error]) => `The setting is wrong: ${error}`),
    ...trials
      .filter(
        ({ position, isRight, plainLine }) =>
          position === "send" && isRight === errors.has(plainLine),
      )
      .map(describe("is mislabelled")),
    ...trials.filter(accepted).map(describe("compiles only on the bus")),
    ...trials
      .filter((trial) => refused(trial) && !isForced(trial))
      .map(describe("is refused only by the bus")),
    ...forced
      .filter(([, { covers }]) => !trials.some((trial) => covers(trial) && refused(trial)))
      .map(([reason]) => `No longer forced: ${reason}`),
  ];
}
