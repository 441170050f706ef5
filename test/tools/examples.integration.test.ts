import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { check } from "../../src/tools/cli/check.js";
import { graph } from "../../src/tools/cli/graph.js";
import { setCompiler } from "../../src/tools/compiler.js";
import { Project } from "../../src/tools/index/project.js";
import { root } from "../processes.js";
import { createProgram } from "./projects.js";

setCompiler(ts);
const folder = `${root}examples`;
const { config } = ts.readConfigFile(`${folder}/tsconfig.json`, ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));

/** In these folders, each file is an example. Any other folder is one example. */
const COLLECTIONS = ["feeding", "pipeline", "routing", "strategies", "wiring"];
const exampleOf = (file) =>
  COLLECTIONS.includes(dirname(file)) ? file : file.match(/^routing\/[^/]+|^[^/]+/)[0];
const examples = [...new Set(files.filter((file) => dirname(file) !== ".").map(exampleOf))];

// Each is a project of its own, since one example's generic code could hide another's problems.
function open(example) {
  const own = files.filter((file) => exampleOf(file) === example);
  const program = createProgram(
    own.map((file) => join(folder, file)),
    options,
  );
  return { cwd: folder, project: new Project(program) };
}

/** The warnings that are true: nothing in these examples sends the command. */
const UNUSED = {
  resume: /^note\.add$/,
  "routing/one-handler-per-command.ts": /^report\.r(?!342)/,
  "strategies/by-run-time-key.ts": /^(wheels\.car|locate\.0)$/,
  "wiring/lazy-and-scoped.ts": /^report\.yearly$/,
};

it.each(examples)("check passes on %s, with no false alarm", (example) => {
  const { commands, events, errors, warnings } = check(open(example)).data;
  expect(commands + events).toBeGreaterThan(0);
  expect(errors).toEqual([]);
  expect(warnings.filter(({ name }) => !UNUSED[example]?.test(name))).toEqual([]);
});

// To update the page, run: npm run test:integration -- tools/examples --update
it("the manual shows the shop's real graph", async () => {
  const page = `${root}docs/finding-your-way.md`;
  const { lines } = graph(open("shop"), "*");
  const current = readFileSync(page, "utf8");
  const block = /(?<=^```mermaid\n).*?(?=^```)/ms;
  expect(current).toMatch(block);
  await expect(current.replace(block, () => `${lines.join("\n")}\n`)).toMatchFileSnapshot(page);
});
