// `npm run bench` runs every suite and rewrites the figures in docs/. `npm run bench -- dispatch`
// runs one and only prints; ROUNDS, SIZES and ONLY (a pattern of contestants) narrow it further.
import type { Row } from "./harness.js";
import { memory } from "./memory/index.js";
import { nats } from "./nats/index.js";
import { toTable, writeDocs } from "./report.js";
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
const rows: Row[] = [];
for (const name of asked.length ? asked : Object.keys(suites)) {
  const suite = suites[name];
  if (!suite)
    throw new Error(`Unknown suite ${name}. Use one of ${Object.keys(suites).join(", ")}.`);
  const measured = await suite();
  console.log(`${toTable(measured)}\n`);
  rows.push(...measured);
}
if (!asked.length) writeDocs(rows);
