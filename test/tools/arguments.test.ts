import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { UsageError } from "../../src/tools/cli/report.js";
import { run } from "../../src/tools/cli/run.js";

function createEmptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), "busmap-empty-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

it.each([
  [[], "Choose check, where, rename or graph."],
  [["chek"], 'There is no command "chek".'],
  [["check", "src"], "busmap check [-p tsconfig.json]"],
  [["check", "--jsn"], `Unknown option '--jsn'. Run "busmap --help"`],
  [["check", "-p"], "argument missing"],
  [["check", "--dry-run"], "only for rename"],
  [["where"], "busmap where module.name"],
  [["where", "student"], "busmap where module.name"],
  [["rename", "student.add"], "busmap rename module.old module.new"],
  [["rename", "student.add", "student.a.b"], "busmap rename module.old module.new"],
  [["rename", "student.add", "student.*"], "busmap rename module.old module.new"],
  [["graph", "a.ts", "b.ts"], "with quotes"],
  [["check"], "Name one with -p."],
  [["check", "-p", "other.json"], "other.json does not exist."],
])("%j is refused with advice", (args, advice) => {
  const folder = createEmptyFolder();
  expect(() => run(args, folder)).toThrow(UsageError);
  expect(() => run(args, folder)).toThrow(advice);
});

it("--help needs no project", () => {
  expect(run(["--help"], createEmptyFolder())).toEqual({
    output: expect.stringContaining("rename <name> <new name>"),
    exitCode: 0,
  });
});
