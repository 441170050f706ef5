import type { Node } from "typescript";
import { splitName } from "../../support/names.js";
import { ts } from "../compiler.js";
import type { Role, Use } from "../index/findings.js";
import { type Entry, identityOf } from "../index/maps.js";
import { type Declared, NameIndex } from "../index/name-index.js";
import { occurrencesOfKey } from "../index/occurrences.js";
import type { Project } from "../index/project.js";
import { compareNodes, isLiteral } from "../index/syntax.js";
import { elementsOf, optionOf } from "../index/values.js";
import { formatPlace, placeOf, quote, quoteSome, type Report, UsageError } from "./report.js";
import type { Workspace } from "./workspace.js";

type Label = Role | "entry" | "route" | "reference";

/** In the order of a call's path. */
const LABELS: Label[] = [
  "entry",
  "handler",
  "implementation",
  "fallback",
  "sender",
  "middleware",
  "exposure",
  "route",
  "emitter",
  "filter",
  "listener",
  "reference",
];

interface Found {
  readonly role: Label;
  readonly node: Node;
  /** The pattern, if it is wider than the name. */
  readonly pattern?: string | undefined;
  readonly unknown?: boolean | undefined;
}

/** Returns an index for a name, with each command or event that has the name. */
export function findName({ project }: Workspace, name: string): [NameIndex, Declared[]] {
  const [module, member] = splitName(name);
  const index = new NameIndex(project, member);
  const declared = index.named(name);
  if (declared.length) return [index, declared];
  const siblings = index.declared.filter(({ entry }) => entry.module === module);
  const members = [...new Set(siblings.map(({ entry }) => entry.member))];
  const advice = members.length
    ? `The module has ${quoteSome(members, 20)}.`
    : "Check its spelling, and that -p names the right project.";
  throw new UsageError(`No map has ${quote(name)}. ${advice}`);
}

/** The step of a scope wraps only the handlers that are registered through the scope. */
function wraps({ scope }: Use, serving: Use[]): boolean {
  if (!scope || scope.isRequired) return true;
  return serving.some(({ origin }) => origin?.scopes?.includes(scope.call) ?? true);
}

function findUses(index: NameIndex, declared: Declared): Found[] {
  const uses = index.usesOf(declared);
  const serving = uses.filter(({ role }) => role === "handler" || role === "fallback");
  const registered = new Set(serving.flatMap(({ bodies = [] }) => bodies));
  const isListedAsHandler = ({ role, bodies = [] }: Use): boolean =>
    role === "implementation" && bodies.some((body) => registered.has(body));
  return uses
    .filter((use) => wraps(use, serving) && !isListedAsHandler(use))
    .map((use) => ({
      role: use.role,
      node: nodeToShow(index.project, use),
      pattern: use.pattern === declared.entry.name || use.isUnknown ? undefined : use.pattern,
      unknown: use.isUnknown || undefined,
    }));
}

/** Of a list of patterns, the one that matches is shown. */
function nodeToShow(project: Project, { role, node, pattern }: Use): Node {
  const isList = role === "exposure" || ts.isArrayLiteralExpression(node);
  const elements = isList ? elementsOf(project, node) : [];
  return elements.find((element) => isLiteral(element) && element.text === pattern) ?? node;
}

/** Returns the entry, and the route that a contract gives it. */
function findEntry(project: Project, entry: Entry): Found[] {
  const keys = entry.declarations.length ? entry.declarations : entry.moduleDeclarations;
  const routes = keys.flatMap((key) => {
    const { parent } = key;
    const definition = ts.isPropertyAssignment(parent) ? parent.initializer : key;
    return ts.isObjectLiteralElement(parent) ? optionOf(project, definition, "route") : [];
  });
  return [
    ...keys.map((node): Found => ({ role: "entry", node })),
    ...routes.map((node): Found => ({ role: "route", node })),
  ];
}

function findPlaces(index: NameIndex, declared: Declared): Found[] {
  const { entry } = declared;
  const found = [...findEntry(index.project, entry), ...findUses(index, declared)];
  const listed = new Set(found.map(({ node }) => node));
  const isEntry = (other: Entry): boolean =>
    other.name === entry.name && identityOf(other) === identityOf(entry);
  for (const { node, half, entries } of occurrencesOfKey(index, entry.member)) {
    if (half === "member" && entries.some(isEntry) && !listed.has(node))
      found.push({ role: "reference", node });
  }
  return found
    .sort((a, b) => LABELS.indexOf(a.role) - LABELS.indexOf(b.role) || compareNodes(a.node, b.node))
    .filter(({ node, role }, at, all) => node !== all[at - 1]?.node || role !== all[at - 1]?.role);
}

function noteOf({ pattern, unknown }: Pick<Found, "pattern" | "unknown">): string {
  if (unknown) return "  unknown: the name is chosen at run time";
  return pattern ? `  ${quote(pattern)}` : "";
}

export function where(workspace: Workspace, name: string): Report {
  const [index, declared] = findName(workspace, name);
  const matches = declared.map((each) => ({
    name,
    kind: each.kind,
    places: findPlaces(index, each).map(({ node, role, ...rest }) => ({
      role,
      ...placeOf(workspace.cwd, node),
      ...rest,
    })),
  }));
  const lines = matches.flatMap(({ kind, places }) => [
    `${kind} ${quote(name)}`,
    ...places.map((place) => `  ${place.role.padEnd(14)} ${formatPlace(place)}${noteOf(place)}`),
  ]);
  return { data: matches, lines };
}
