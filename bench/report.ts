import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { drawChart } from "./chart.js";
import { benchPath, median, type Row } from "./harness.js";

const INTRODUCTION = `# Benchmark results

Written by \`npm run bench\`; [Performance](../docs/performance.md) has the method. The ratio is to the
first row of each case. Lower is better, except for a rate.`;

const format = (value: number): string =>
  value.toLocaleString(
    "en",
    value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );

/** Rows by case, in order of first appearance. The first row of a case is its baseline. */
function byCase(rows: readonly Row[]): Row[][] {
  return [...new Set(rows.map((row) => row.case))].map((name) =>
    rows.filter((row) => row.case === name),
  );
}

function ratioOf(row: Row, [baseline = row]: readonly Row[]): number {
  return median(row.samples) / median(baseline.samples);
}

export function toTable(rows: readonly Row[]): string {
  const lines = byCase(rows).flatMap((group) =>
    group.map((row, index) => {
      const { samples, unit } = row;
      const range =
        samples.length > 1
          ? `${format(Math.min(...samples))} to ${format(Math.max(...samples))}`
          : "";
      // Heap growth hovers around zero, where a ratio means nothing.
      const ratio = unit === "kB" ? "" : ratioOf(row, group).toFixed(2);
      return `| ${index ? "" : row.case} | ${row.contestant} | ${format(median(samples))} ${unit} | ${range} | ${ratio} |`;
    }),
  );
  return [
    "| Case | Contestant | Median | Range | Ratio |",
    "| --- | --- | ---: | ---: | ---: |",
    ...lines,
  ].join("\n");
}

/** The table's lines by case. A case's first line names it, and the rest start with an empty cell. */
function linesByCase(table: string): Map<string, string> {
  const groups = table.match(/^\| [^|\n]+ \|.*(\n\| {2}\|.*)*/gm) ?? [];
  return new Map(groups.map((lines) => [lines.split("|")[1] ?? "", lines]));
}

/** Rewrites the measured cases in results.md, and keeps the others. */
export function writeTable(rows: readonly Row[]): void {
  const memory = Math.round(totalmem() / 2 ** 30);
  const machine = `Measured on ${cpus()[0]?.model}, ${availableParallelism()} cores, ${memory} GiB, ${process.platform}, Node ${process.versions.node}.`;
  const page = benchPath("results.md");
  const old = existsSync(page) ? readFileSync(page, "utf8") : "";
  const merged = new Map([...linesByCase(old), ...linesByCase(toTable(rows))]);
  writeFileSync(page, `${INTRODUCTION}\n\n${machine}\n\n${[...merged.values()].join("\n")}\n`);
}

export function writeChart(rows: readonly Row[]): void {
  const groups = byCase(rows).map((group) => ({
    title: group[0]?.case ?? "",
    bars: group.map((row) => ({
      label: row.contestant.replaceAll("`", ""),
      ratio: ratioOf(row, group),
    })),
  }));
  writeFileSync(benchPath("../docs/performance.svg"), drawChart(groups));
}
