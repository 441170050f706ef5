// Runs the named suites, or all, and rewrites their figures. With ROUNDS, SIZES or ONLY (a pattern of
// contestants) set, the run is partial, and only prints.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { benchPath, type Row } from "./harness.js";
import { toTable, writeChart, writeTable } from "./report.js";

/** A suite is a folder whose `index.ts` exports `measure`. */
const suites = readdirSync(benchPath(".")).filter((name) =>
  existsSync(benchPath(`${name}/index.ts`)),
);

const asked = process.argv.slice(2);
const isPartial = ["ROUNDS", "SIZES", "ONLY"].some((setting) => process.env[setting]);
// A whole run starts a new table, so that no case that has been removed stays in it.
if (!asked.length && !isPartial) rmSync(benchPath("results.md"), { force: true });
for (const name of asked.length ? asked : suites) {
  if (!suites.includes(name))
    throw new Error(`Unknown suite ${name}. Use one of ${suites.join(", ")}.`);
  const suite: { measure(): Row[] | Promise<Row[]> } = await import(`./${name}/index.js`);
  const measured = await suite.measure();
  console.log(`${toTable(measured)}\n`);
  if (isPartial) continue;
  writeTable(measured);
  if (name === "dispatch") writeChart(measured);
}
