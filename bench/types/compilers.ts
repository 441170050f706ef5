import { execFileSync } from "node:child_process";
import { benchPath } from "../harness.js";

export const COMPILERS = {
  "5.9": benchPath("node_modules/typescript/bin/tsc"),
  "7": benchPath("node_modules/typescript7/bin/tsc"),
};

/** A compile error makes tsc exit with a failure, so only apps that check are timed. */
export function checkMs(compiler: string, folder: string): number {
  const output = execFileSync(process.execPath, [compiler, "-p", folder, "--extendedDiagnostics"], {
    encoding: "utf8",
  });
  return 1000 * Number(output.match(/Check time: +([\d.]+)s/)?.[1]);
}
