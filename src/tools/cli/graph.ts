import type { CallExpression, Node } from "typescript";
import { ts } from "../compiler.js";
import { kindOf, type Use } from "../index/findings.js";
import { isWithin } from "../index/handlers.js";
import type { Kind } from "../index/maps.js";
import { append, NameIndex } from "../index/name-index.js";
import type { Project } from "../index/project.js";
import { isFunction, walk } from "../index/syntax.js";
import { valuesOf } from "../index/values.js";
import { quote, type Report, UsageError } from "./report.js";
import type { Workspace } from "./workspace.js";

interface Vertex {
  readonly kind: Kind;
  readonly name: string;
  readonly module: string;
  readonly member: string;
}

interface Edge {
  readonly from: Vertex;
  /** Absent if the name is known only at run time. */
  readonly to: Vertex | undefined;
  /** With `feeds`, a command's handler reads an event, for example with `iterate`. */
  readonly action: "sends" | "emits" | "feeds";
}

/** Returns the user's function that a call runs, or the place where the called invoker was taken. */
function codeCalledBy(project: Project, call: CallExpression): Node[] {
  return valuesOf(project, call.expression)
    .map((value) => {
      const declaration = ts.isIdentifier(value) && project.symbolOf(value)?.valueDeclaration;
      return declaration && ts.isBindingElement(declaration) ? declaration : value;
    })
    .filter((code) => code !== call.expression && project.isOwn(code));
}

/** Returns the user's functions that are passed by name, as in `lines.map(reserve)` or to `match`. */
function functionsPassedBy(project: Project, node: Node): Node[] {
  const { parent } = node;
  const isPassed =
    (ts.isCallExpression(parent) && parent.expression !== node) ||
    (ts.isPropertyAssignment(parent) && parent.initializer === node) ||
    ts.isShorthandPropertyAssignment(parent);
  const isName = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
  const values = isPassed && isName ? valuesOf(project, node) : [];
  return values.filter((value) => isFunction(value) && project.isOwn(value));
}

/** Returns the uses in a handler or a listener, and in the user's functions that it calls. */
function usesReachedFrom(
  project: Project,
  body: Node,
  usesAt: Map<Node, Use[]>,
  bodies: Set<Node>,
): Use[] {
  const uses: Use[] = [];
  // A set's iterator also visits the members that are added on the way.
  const reached = new Set([body]);
  for (const root of reached) {
    walk(root, (node) => {
      // A handler that is registered inside another belongs to its own command.
      if (ts.isTypeNode(node) || (node !== root && bodies.has(node))) return false;
      uses.push(...(usesAt.get(node) ?? []));
      if (ts.isCallExpression(node))
        for (const callee of codeCalledBy(project, node)) reached.add(callee);
      for (const passed of functionsPassedBy(project, node))
        if (!bodies.has(passed)) reached.add(passed);
      return true;
    });
  }
  return uses;
}

function readGraph(project: Project): { vertices: Vertex[]; edges: Edge[] } {
  const index = new NameIndex(project);
  const vertices = new Map<string, Vertex>();
  const targets = new Map<Use, Vertex[]>();
  const owners = new Map<Node, Vertex[]>();
  for (const declared of index.declared) {
    const { kind, entry } = declared;
    const { name, module, member } = entry;
    const vertex = vertices.get(`${kind} ${name}`) ?? { kind, name, module, member };
    vertices.set(`${kind} ${name}`, vertex);
    const uses = index.usesOf(declared);
    const hasHandler = uses.some(({ role }) => role === "handler");
    for (const use of uses.filter(({ isUnknown }) => !isUnknown)) {
      append(targets, use, vertex);
      if (use.role === "fallback" && hasHandler) continue;
      for (const body of use.bodies ?? []) append(owners, body, vertex);
    }
  }

  const usesAt = new Map<Node, Use[]>();
  for (const use of index.uses) append(usesAt, use.node, use);
  const bodies = new Set(owners.keys());
  const edges = new Map<string, Edge>();
  const add = (edge: Edge): void => void edges.set(JSON.stringify(edge), edge);
  for (const [body, own] of owners) {
    for (const use of usesReachedFrom(project, body, usesAt, bodies)) {
      const others = targets.get(use) ?? [];
      const action = kindOf(use.role) === "event" ? "emits" : "sends";
      for (const owner of own) {
        if (use.role === "sender" || use.role === "emitter")
          for (const to of use.isUnknown ? [undefined] : others) add({ from: owner, to, action });
        else if (use.role === "listener")
          for (const from of others) add({ from, to: owner, action: "feeds" });
      }
    }
  }
  const byName = (a?: Vertex, b?: Vertex): number =>
    (a?.name ?? "").localeCompare(b?.name ?? "", "en", { numeric: true });
  return {
    vertices: [...vertices.values()].sort(byName),
    edges: [...edges.values()].sort((a, b) => byName(a.from, b.from) || byName(a.to, b.to)),
  };
}

/** Mermaid reads a label as Markdown and HTML, so all but letters and digits become entity codes. */
const toLabel = (text: string): string =>
  `"${text.replace(/[^\p{L}\p{M}\p{N}]/gu, (character) => `#${character.codePointAt(0)};`)}"`;

/** An id is never shown. It has a prefix, so that it is not one of Mermaid's keywords. */
const toId = (prefix: string, ...parts: string[]): string =>
  [
    prefix,
    ...parts.map((part) => part.replace(/[^a-zA-Z\d]/g, (unit) => `_${unit.charCodeAt(0)}_`)),
  ].join("__");

function toMermaid(vertices: Vertex[], edges: Edge[]): string[] {
  const idOf = ({ kind, module, member }: Vertex): string => toId(kind.charAt(0), module, member);
  const modules = new Map<string, Vertex[]>();
  for (const vertex of vertices) append(modules, vertex.module, vertex);

  const connected = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const lines = ["flowchart LR"];
  for (const [module, members] of modules) {
    lines.push(`  subgraph ${toId("m", module)} [${toLabel(module)}]`);
    // Mermaid turns a module that has no arrows sideways, which makes the whole picture wider.
    if (!members.some((vertex) => connected.has(vertex))) lines.push("    direction LR");
    for (const vertex of members) {
      const label = toLabel(vertex.member);
      lines.push(`    ${idOf(vertex)}${vertex.kind === "event" ? `([${label}])` : `[${label}]`}`);
    }
    lines.push("  end");
  }
  if (edges.some(({ to }) => !to)) lines.push('  unknown{{"known only at run time"}}');
  for (const { from, to, action } of edges) {
    const label = from.kind === "event" && action !== "feeds" ? "causes" : action;
    lines.push(
      `  ${idOf(from)} ${action === "sends" ? "-->" : "-.->"}|${label}| ${to ? idOf(to) : "unknown"}`,
    );
  }
  return lines;
}

/** With a pattern, the graph has the names that match it, and their direct neighbours. */
export function graph({ project }: Workspace, pattern: string): Report {
  const whole = readGraph(project);
  const matches = (vertex?: Vertex): boolean => Boolean(vertex && isWithin(vertex.name, [pattern]));
  if (!whole.vertices.some(matches))
    throw new UsageError(
      `No command or event matches ${quote(pattern)}. Check the pattern, and that -p names the right project.`,
    );
  const edges = whole.edges.filter(({ from, to }) => matches(from) || matches(to));
  const ends = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const vertices = whole.vertices.filter((vertex) => matches(vertex) || ends.has(vertex));
  const toData = ({ kind, name }: Vertex) => ({ kind, name });
  return {
    data: {
      nodes: vertices.map(toData),
      edges: edges.map(({ from, to, action }) => ({
        from: toData(from),
        to: to ? toData(to) : null,
        action,
      })),
    },
    lines: toMermaid(vertices, edges),
  };
}
