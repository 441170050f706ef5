// Runs the named suites, or all, and rewrites their figures in docs/. With ROUNDS, SIZES or ONLY (a
// pattern of contestants) set, the run is partial, and only prints.
import type { Row } from "./harness.js";
import { memory } from "./memory/index.js";
import { nats } from "./nats/index.js";
import { toTable, writeChart, writeTable } from "./report.js";
import { dispatch } from "./runtime/index.js";
import { size } from "./size.js";
import { checkTime } from "./types/check-time.js";
import { editor } from "./types/editor.js";

const suites: Record<string, () => Row[] | Promise<Row[]>> = {
  dispatch,
  types: checkTime,
  editor,
  size,
  memory,
  nats,
};

const asked = process.argv.slice(2);
const isPartial = ["ROUNDS", "SIZES", "ONLY"].some((setting) => process.env[setting]);
for (const name of asked.length ? asked : Object.keys(suites)) {
  const suite = suites[name];
  if (!suite)
    throw new Error(`Unknown suite ${name}. Use one of ${Object.keys(suites).join(", ")}.`);
  const measured = await suite();
  console.log(`${toTable(measured)}\n`);
  if (isPartial) continue;
  writeTable(measured);
  if (suite === dispatch) writeChart(measured);
}
