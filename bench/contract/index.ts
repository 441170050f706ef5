// The compiler's check time for one app with zod schemas (see generate.ts): with a server and an HTTP
// client beside an oRPC contract, and called in process beside tRPC's caller. Then the time that
// `toOpenApi` takes for each command, which stays level as the contract grows if it is linear.
import { program, type Row, runRounds } from "../harness.js";
import { COMPILERS, checkMs } from "../types/compilers.js";
import { writeApp } from "../types/generate.js";
import { DIALECTS, generate } from "./generate.js";

/** A larger app takes long enough to be steady. It is checked once, and only over HTTP. */
const LARGEST_REPEATED = 1000;

function measureChecks(size: number): Row[] {
  const isLarge = size > LARGEST_REPEATED;
  const dialects = Object.entries(DIALECTS).filter(([name]) => !isLarge || name.endsWith("HTTP"));
  const trials = dialects.flatMap(([contestant, dialect]) => {
    const folder = writeApp(`zod ${contestant} ${size}`, generate(dialect, size));
    return Object.entries(COMPILERS).map(([version, compiler]) => ({
      contestant,
      measure: () => ({ [`tsc ${version}, ${size} with zod`]: checkMs(compiler, folder) }),
    }));
  });
  return runRounds(trials, isLarge ? 1 : 2, () => "ms");
}

export function measure(): Row[] {
  const sizes = process.env.SIZES?.split(",").map(Number) ?? [500, 5000];
  const timeDocument = program("contract/time-document.ts");
  const documents = sizes.map((size) => ({
    contestant: "toOpenApi",
    measure: () => timeDocument(`${size}`),
  }));
  return [...sizes.flatMap(measureChecks), ...runRounds(documents, 1, () => "µs a command")];
}
