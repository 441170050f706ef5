import type { Node } from "typescript";
import { splitName } from "../../support/names.js";
import { ts } from "../compiler.js";
import type { Role, Use } from "../index/findings.js";
import { identityOf } from "../index/maps.js";
import { type Declared, NameIndex } from "../index/name-index.js";
import { occurrencesOfKey } from "../index/occurrences.js";
import { compareNodes, isLiteral, nameOf } from "../index/syntax.js";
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

function findPlaces(index: NameIndex, declared: Declared): Found[] {
  const { project } = index;
  const { entry } = declared;
  const uses = index.usesOf(declared);
  const serving = uses.filter(({ role }) => role === "handler" || role === "fallback");
  const registered = new Set(serving.flatMap(({ bodies = [] }) => bodies));
  const found = uses
    .filter((use) => wraps(use, serving))
    .filter(
      ({ role, bodies }) =>
        role !== "implementation" || !bodies?.some((body) => registered.has(body)),
    )
    .map(({ role, node, pattern, isUnknown }): Found => {
      // Of a list of patterns, the one that matches is shown, wherever the list is written.
      const inList = role === "exposure" || ts.isArrayLiteralExpression(node);
      const literal =
        inList &&
        elementsOf(project, node)
          .filter(isLiteral)
          .find(({ text }) => text === pattern);
      const isWider = pattern !== entry.name && !isUnknown;
      return {
        role,
        node: literal || node,
        pattern: isWider ? pattern : undefined,
        unknown: isUnknown || undefined,
      };
    });

  const keys = entry.declarations.length ? entry.declarations : entry.moduleDeclarations;
  for (const node of keys) {
    found.push({ role: "entry", node });
    const isInContract = ts.isObjectLiteralElement(node.parent) && nameOf(node.parent) === node;
    const definition = ts.isPropertyAssignment(node.parent) ? node.parent.initializer : node;
    for (const route of isInContract ? optionOf(project, definition, "route") : [])
      found.push({ role: "route", node: route });
  }

  const listed = new Set(found.map(({ node }) => node));
  for (const { node, half, entries } of occurrencesOfKey(index, entry.member)) {
    const isOfEntry = entries.some(
      (each) => each.name === entry.name && identityOf(each) === identityOf(entry),
    );
    if (half === "member" && isOfEntry && !listed.has(node))
      found.push({ role: "reference", node });
    listed.add(node);
  }
  return found.sort(
    (a, b) => LABELS.indexOf(a.role) - LABELS.indexOf(b.role) || compareNodes(a.node, b.node),
  );
}

export function where(workspace: Workspace, name: string): Report {
  const [index, declared] = findName(workspace, name);
  const matches = declared.map((each) => ({
    name,
    kind: each.kind,
    places: findPlaces(index, each)
      .filter(
        (found, at, all) => found.node !== all[at - 1]?.node || found.role !== all[at - 1]?.role,
      )
      .map(({ node, role, ...rest }) => ({ role, ...placeOf(workspace.cwd, node), ...rest })),
  }));
  const lines = matches.flatMap(({ kind, places }) => [
    `${kind} ${quote(name)}`,
    ...places.map(({ role, pattern, unknown, ...place }) => {
      const note = unknown
        ? "  unknown: the name is chosen at run time"
        : pattern
          ? `  ${quote(pattern)}`
          : "";
      return `  ${role.padEnd(14)} ${formatPlace(place)}${note}`;
    }),
  ]);
  return { data: matches, lines };
}
