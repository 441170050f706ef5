import { parseArgs } from "node:util";
import { isName } from "../../support/names.js";
import { isDotted } from "../index/syntax.js";
import { check } from "./check.js";
import { graph } from "./graph.js";
import { rename } from "./rename.js";
import { quote, type Report, UsageError } from "./report.js";
import { where } from "./where.js";
import { openWorkspace, type Workspace } from "./workspace.js";

const HELP = `Usage: busmap <command> [options]

Commands:
  check                     Fail if a command has no handler; warn about unused names
  where <name>              List where a command or an event is declared and used
  rename <name> <new name>  Rename a command or an event in every file
  graph [pattern]           Print a Mermaid flowchart of what sends and emits what

Options:
  -p, --project <path>      A tsconfig.json or its folder; by default the nearest
  --json                    Print the answer as JSON
  --dry-run                 For rename: list the edits, and change nothing
  -h, --help                Print this text
`;

const OPTIONS = {
  project: { type: "string", short: "p" },
  json: { type: "boolean" },
  "dry-run": { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const [problem] = (error as Error).message.split(/\.\s/);
    throw new UsageError(`${problem}. Run "busmap --help" to see the options.`);
  }
}

/** Checks the arguments before the project is loaded, which takes seconds. */
function choose([command, ...operands]: string[], isDryRun: boolean): (at: Workspace) => Report {
  const expect = (isRight: boolean, usage: string): void => {
    if (!isRight) throw new UsageError(`Write the command as: busmap ${usage}`);
  };
  const [first = "", second = ""] = operands;
  if (isDryRun && command !== "rename")
    throw new UsageError("Leave out --dry-run, which is only for rename.");
  switch (command) {
    case "check":
      expect(!operands.length, "check [-p tsconfig.json]");
      return check;
    case "where":
      expect(operands.length === 1 && isName(first), "where module.name");
      return (workspace) => where(workspace, first);
    case "rename":
      expect(operands.length === 2 && operands.every(isName), "rename module.old module.new");
      return (workspace) => rename(workspace, first, second, isDryRun);
    case "graph": {
      const [pattern = "*"] = operands;
      const isPattern = pattern === "*" || isDotted(pattern);
      expect(operands.length < 2 && isPattern, 'graph ["module.name" or "module.*"], with quotes');
      return (workspace) => graph(workspace, pattern);
    }
    default: {
      const problem = command ? `There is no command ${quote(command)}. ` : "";
      throw new UsageError(`${problem}Choose check, where, rename or graph.\n\n${HELP}`);
    }
  }
}

export function run(args: string[], cwd: string): { output: string; exitCode: number } {
  const { values, positionals } = parse(args);
  if (values.help) return { output: HELP, exitCode: 0 };
  const command = choose(positionals, values["dry-run"] ?? false);
  const { data, lines, exitCode = 0 } = command(openWorkspace(cwd, values.project));
  return {
    output: `${values.json ? JSON.stringify(data, null, 2) : lines.join("\n")}\n`,
    exitCode,
  };
}
