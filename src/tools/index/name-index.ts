import type { CallExpression, Node } from "typescript";
import { patternsOf } from "../../support/names.js";
import { ts } from "../compiler.js";
import { isTypeReference, readTypeReference } from "./annotations.js";
import { readCall } from "./calls.js";
import { Findings, kindOf, type Mention, type Use } from "./findings.js";
import { resolveScans } from "./handlers.js";
import { readTypedLiteral } from "./literals.js";
import { type Entry, identityOf, type Kind, type NameMap } from "./maps.js";
import type { Project } from "./project.js";
import { ownerOf, readProperties } from "./properties.js";
import { compareNodes, hasKey, isDotted, isLiteral, textOf, walk } from "./syntax.js";

/** A command or an event. Unrelated maps that have the same name each declare their own. */
export interface Declared {
  readonly kind: Kind;
  readonly entry: Entry;
  /** The calls that create a bus whose map has it. */
  readonly buses: Node[];
}

/** Where a project declares and uses its names. The plug-in and the command both read it. */
export class NameIndex {
  readonly uses: Use[];
  readonly mentions: Mention[];
  /** With a key, each place where a property of that key is read. */
  readonly propertyReads: Node[];
  readonly #declared = new Map<string, Declared[]>();
  readonly #usesByPattern = new Map<string, Use[]>();

  /**
   * With a key, which is one half of a name, the index is complete only for the names that have it.
   * That spares most of the type checking. Without a key, it has every use but not every mention.
   */
  constructor(
    readonly project: Project,
    key?: string,
  ) {
    const findings = new Findings(project);
    const { keys, literals } = readFiles(findings, key);
    resolveScans(findings);
    readProperties(findings, keys);

    for (const literal of literals)
      if (isLiteral(literal) && !findings.slots.has(literal)) readTypedLiteral(findings, literal);

    this.uses = findings.uses.sort((a, b) => compareNodes(a.node, b.node));
    this.mentions = findings.mentions;
    this.propertyReads = key ? keys.filter((node) => hasKey(textOf(node), key)) : [];
    for (const use of this.uses) append(this.#usesByPattern, use.pattern, use);

    const seen: Record<Kind, Set<NameMap>> = { command: new Set(), event: new Set() };
    for (const { map, kind, bus } of findings.maps) {
      if (bus || !seen[kind].has(map))
        for (const entry of map.entries.values()) this.#declare(kind, entry, bus);
      seen[kind].add(map);
    }
  }

  get declared(): Declared[] {
    return [...this.#declared.values()].flat();
  }

  named(name: string): Declared[] {
    return this.#declared.get(name) ?? [];
  }

  usesOf({ kind, entry, buses }: Declared): Use[] {
    const applies = ({ role, map }: Use): boolean => {
      if (kindOf(role) !== kind) return false;
      if (!map) return true;
      const used = map.entries.get(entry.name);
      if (!used || identityOf(used) === identityOf(entry)) return Boolean(used);
      // A map that no bus has, such as the one in `Sender<{ "student.add": ... }>`, fits any bus.
      return !buses.length || !this.#find(kind, used)?.buses.length;
    };
    return patternsOf(entry.name).flatMap(
      (pattern) => this.#usesByPattern.get(pattern)?.filter(applies) ?? [],
    );
  }

  #find(kind: Kind, entry: Entry): Declared | undefined {
    return this.named(entry.name).find(
      (each) => each.kind === kind && identityOf(each.entry) === identityOf(entry),
    );
  }

  #declare(kind: Kind, entry: Entry, bus: Node | undefined): void {
    const found = this.#find(kind, entry);
    if (!found) append(this.#declared, entry.name, { kind, entry, buses: bus ? [bus] : [] });
    else if (bus) found.buses.push(bus);
  }
}

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Reads the calls and types, and returns the nodes that can be read only after all of those. */
function readFiles(findings: Findings, key?: string): { keys: Node[]; literals: Node[] } {
  const keys: Node[] = [];
  const literals: Node[] = [];
  for (const file of findings.project.files) {
    walk(file, (node) => {
      if (ts.isCallExpression(node)) {
        if (!key || mayUseKey(node, key)) readCall(findings, node);
      } else if (isTypeReference(node)) readTypeReference(findings, node);
      else if (textOf(node)) {
        if (ownerOf(node)) keys.push(node);
        if (key && hasKey(textOf(node), key)) literals.push(node);
      }
    });
  }
  return { keys, literals };
}

function mayUseKey({ arguments: [first] }: CallExpression, key: string): boolean {
  if (!first || !isLiteral(first) || !isDotted(first.text)) return true;
  return first.text.endsWith("*") || hasKey(first.text, key);
}

/**
 * Returns what a literal mentions, from the statement around it alone. That is much cheaper than an
 * index, but it does not follow a constant to where it is used.
 */
export function mentionsAt(project: Project, literal: Node): Mention[] {
  const findings = new Findings(project);
  const found = (): Mention[] => findings.mentions.filter(({ node }) => node === literal);
  const isOutside = (node: Node): boolean => ts.isStatement(node) || ts.isFunctionLike(node);
  for (let node = literal.parent; !isOutside(node) && !found().length; node = node.parent) {
    if (ts.isCallExpression(node)) readCall(findings, node);
    else if (isTypeReference(node)) readTypeReference(findings, node);
  }
  if (!found().length && isLiteral(literal)) readTypedLiteral(findings, literal);
  return found();
}
