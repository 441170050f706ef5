import type { Node } from "typescript";
import type { Role, Use } from "../index/findings.js";
import { append, type Declared, NameIndex } from "../index/name-index.js";
import { compareNodes } from "../index/syntax.js";
import { count, formatPlace, placeOf, quote, quoteSome, type Report } from "./report.js";
import { requireValidSyntax, type Workspace } from "./workspace.js";

interface Problem {
  readonly node: Node;
  readonly name?: string;
  readonly names?: string[];
  readonly message: string;
}

const UNKNOWN_ACTIONS: Record<Role, string | undefined> = {
  handler: "registers a handler for",
  fallback: "registers a fallback for",
  sender: "sends",
  exposure: "exposes",
  emitter: "emits",
  listener: "listens to",
  implementation: undefined,
  middleware: undefined,
  filter: undefined,
};

const areOnOtherBuses = (a: Use, b: Use): boolean =>
  Boolean(a.origin?.bus && b.origin?.bus && a.origin.bus !== b.origin.bus);

/** Returns why no call of a command can be answered, or `undefined` if one may be. */
function findMissingHandler(uses: Use[]): string | undefined {
  const having = (role: Role): Use[] => uses.filter((use) => use.role === role);
  const exposures = having("exposure").filter(({ isUnknown }) => !isUnknown);
  // A client's fallback only passes the call to the server, whose own bus must then answer it.
  const isOnClient = (fallback: Use): boolean =>
    exposures.length > 0 && exposures.every((exposure) => areOnOtherBuses(fallback, exposure));
  const serving = [...having("handler"), ...having("fallback").filter((use) => !isOnClient(use))];
  if (!serving.length) {
    if (having("fallback").length) return "has no handler or fallback on the bus that exposes it";
    const isWritten = having("implementation").length > 0;
    return `has no handler or fallback${isWritten ? ". One is written, but nothing registers it" : ""}`;
  }

  const required = uses.filter(({ scope, isUnknown }) => scope?.isRequired && !isUnknown);
  const isInside = (use: Use, step: Use): boolean =>
    areOnOtherBuses(use, step) ||
    (use.origin?.scopes?.some((call) => call === step.scope?.call) ?? true);
  return required.every((step) => serving.some((use) => isInside(use, step)))
    ? undefined
    : "has no handler or fallback in the scope that it requires";
}

export function check(workspace: Workspace): Report {
  requireValidSyntax(workspace);
  const index = new NameIndex(workspace.project);
  const onBuses = index.declared.filter(({ buses }) => buses.length);
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  /** The commands that pass only because a registration at run time may serve them. */
  const assumed = new Map<Node, string[]>();

  for (const declared of onBuses) {
    const uses = index.usesOf(declared);
    const has = (...roles: Role[]): boolean => uses.some(({ role }) => roles.includes(role));
    if (declared.kind === "event") {
      if (!has("listener")) warnings.push(problemOf(declared, "has no listener"));
      continue;
    }
    const missing = findMissingHandler(uses);
    if (missing) errors.push(problemOf(declared, missing));
    const serving = uses.filter(({ role }) => role === "handler" || role === "fallback");
    if (serving.every(({ isUnknown }) => isUnknown))
      for (const { node } of serving) append(assumed, node, declared.entry.name);
    if (!has("sender", "exposure"))
      warnings.push(problemOf(declared, "is neither sent nor exposed"));
  }

  const unknown = new Map<Node, Problem>();
  for (const { node, role, isUnknown } of index.uses) {
    const action = isUnknown && UNKNOWN_ACTIONS[role];
    if (!action) continue;
    const names = assumed.get(node) ?? [];
    const assumption = names.length ? `, and is assumed to serve ${quoteSome(names, 3)}` : "";
    const message = `${action} a name that is known only at run time${assumption}`;
    unknown.set(node, { node, message, ...(names.length && { names }) });
  }

  const locate = (problems: Problem[]) =>
    problems
      .sort((a, b) => compareNodes(a.node, b.node))
      .map(({ node, ...problem }) => ({ ...placeOf(workspace.cwd, node), ...problem }));
  const commands = onBuses.filter(({ kind }) => kind === "command").length;
  const data = {
    commands,
    events: onBuses.length - commands,
    errors: locate(errors),
    warnings: locate(warnings),
    unknown: locate([...unknown.values()]),
  };
  const print = (label: string, problems: typeof data.errors): string[] =>
    problems.map((problem) => `${formatPlace(problem)}: ${label}: ${problem.message}`);
  const summary = onBuses.length
    ? `Checked ${count(commands, "command")} and ${count(data.events, "event")}: ${count(errors.length, "error")}, ${count(warnings.length, "warning")}.`
    : "There is nothing to check, because this project creates no bus with a map.";
  return {
    data,
    lines: [
      ...print("unknown", data.unknown),
      ...print("warning", data.warnings),
      ...print("error", data.errors),
      summary,
    ],
    exitCode: errors.length ? 1 : 0,
  };
}

function problemOf({ entry, buses }: Declared, problem: string): Problem {
  const [node] = [...entry.declarations, ...entry.moduleDeclarations, ...buses];
  return { node: node as Node, name: entry.name, message: `${quote(entry.name)} ${problem}` };
}
