import { execFileSync } from "node:child_process";
import { benchPath, type Row, runRounds } from "../harness.js";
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
];

const COMPILERS = {
  "5.9": benchPath("node_modules/typescript/bin/tsc"),
  "7": benchPath("node_modules/typescript7/bin/tsc"),
};

/** A compile error makes tsc exit with a failure, so only apps that check are timed. */
function checkMs(compiler: string, folder: string): number {
  const output = execFileSync(process.execPath, [compiler, "-p", folder, "--extendedDiagnostics"], {
    encoding: "utf8",
  });
  return 1000 * Number(output.match(/Check time: +([\d.]+)s/)?.[1]);
}

export function measure(): Row[] {
  const sizes = process.env.SIZES?.split(",").map(Number) ?? [500, 1000, 5000];
  const apps = sizes.flatMap((size) =>
    APPS.map((app) => ({ app, size, folder: writeApp(`${app} ${size}`, generate(app, size)) })),
  );
  const trials = Object.entries(COMPILERS).flatMap(([version, compiler]) =>
    apps.map(({ app, size, folder }) => ({
      contestant: app === "trpc" ? "tRPC" : app,
      measure: () => ({ [`tsc ${version}, ${size} commands`]: checkMs(compiler, folder) }),
    })),
  );
  return runRounds(trials, 3, () => "ms");
}
