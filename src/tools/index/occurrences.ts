// Finds every place that spells one module, command or event: what references and rename need.
import type { DocumentSpan, Node, TextSpan } from "typescript";
import { ts } from "../compiler.js";
import type { Mention } from "./findings.js";
import { type Entry, entriesMatching, identityOf } from "./maps.js";
import { append, type NameIndex } from "./name-index.js";
import { ownerTypeOf } from "./properties.js";
import { hasKey, isDotted, nameOf, textOf } from "./syntax.js";

export type Half = "module" | "member";

/** One half of a name, where it is written. */
export interface Occurrence extends DocumentSpan {
  readonly node: Node;
  readonly half: Half;
  /** The entry that it stands for, or all entries of the module. */
  readonly entries: Entry[];
  readonly isDeclaration: boolean;
}

/** Returns the span of a key, or of one half of a dotted name, without its quotes. */
export function spanOf(node: Node, half: Half): DocumentSpan {
  const file = node.getSourceFile();
  const quote = ts.isStringLiteralLike(node) ? 1 : 0;
  let [start, end] = [node.getStart() + quote, node.end - quote];
  const dot = isDotted(textOf(node)) ? file.text.slice(start, end).indexOf(".") : -1;
  if (dot >= 0 && half === "module") end = start + dot;
  if (dot >= 0 && half === "member") start += dot + 1;
  return { fileName: file.fileName, textSpan: { start, length: end - start } };
}

export function contains({ start, length }: TextSpan, position: number): boolean {
  return start <= position && position <= start + length;
}

export const idOf = ({ fileName, textSpan }: DocumentSpan): string =>
  `${fileName}:${textSpan.start}`;

/** Keeps the first span for each position. */
export function unique<Span extends DocumentSpan>(spans: Span[]): Span[] {
  const seen = new Set<string>();
  return spans.filter((span) => !seen.has(idOf(span)) && seen.add(idOf(span)));
}

export function declarationsOf({ entries, half }: Pick<Occurrence, "entries" | "half">): Node[] {
  const keys = entries.flatMap((entry) =>
    half === "module" ? entry.moduleDeclarations : entry.declarations,
  );
  return [...new Set(keys)];
}

function createOccurrence(node: Node, half: Half, entries: Entry[]): Occurrence {
  const isDeclaration = declarationsOf({ entries, half }).includes(node);
  return { ...spanOf(node, half), node, half, entries, isDeclaration };
}

/** Splits a mention into the halves that it spells. The index serves a mention that has no map. */
export function occurrencesOf(mention: Mention, getIndex: () => NameIndex): Occurrence[] {
  const { node, pattern, map, kind } = mention;
  const [module = "", member] = pattern.split(".");
  const matching = (wanted: string): Entry[] => {
    if (map) return entriesMatching(map, wanted);
    const index = getIndex();
    const declared = wanted.endsWith("*") ? index.declared : index.named(wanted);
    return declared
      .filter((each) => each.entry.module === module && (!kind || each.kind === kind))
      .map(({ entry }) => entry);
  };
  const entries = matching(pattern);
  if (!entries.length) return [];
  if (member === "*") return [createOccurrence(node, "module", entries)];
  const memberHalf = createOccurrence(node, "member", entries);
  if (!isDotted(textOf(node))) return [memberHalf];
  return [createOccurrence(node, "module", matching(`${module}.*`)), memberHalf];
}

/** Returns every module, command and event that is spelt `key`, wherever it is written. */
export function occurrencesOfKey(index: NameIndex, key: string): Occurrence[] {
  const isKey = ({ entries: [entry], half }: Occurrence): boolean => entry?.[half] === key;
  const mentioned = index.mentions
    .filter(({ node }) => hasKey(textOf(node), key))
    .flatMap((mention) => occurrencesOf(mention, () => index))
    .filter(isKey);

  const declared: Occurrence[] = [];
  const entries = [
    ...index.declared.map(({ entry }) => entry),
    ...mentioned.flatMap((each) => each.entries),
  ];
  for (const half of ["module", "member"] as const) {
    const byNode = new Map<Node, Entry[]>();
    for (const entry of new Set(entries.filter((each) => each[half] === key)))
      for (const node of declarationsOf({ entries: [entry], half })) append(byNode, node, entry);
    for (const [node, own] of byNode) declared.push(createOccurrence(node, half, own));
  }

  // Such as `Commands["student.add"]`, or a direct call of a handler.
  const byNode = new Map<Node, Occurrence[]>();
  for (const occurrence of [...declared, ...mentioned]) append(byNode, occurrence.node, occurrence);
  const read = index.propertyReads.flatMap((node) => {
    if (byNode.has(node)) return [];
    const property = ownerTypeOf(index.project, node)?.getProperty(textOf(node));
    return (property?.declarations ?? [])
      .flatMap((declaration) => byNode.get(nameOf(declaration) ?? declaration) ?? [])
      .map(({ half, entries }) => createOccurrence(node, half, entries));
  });
  return [...declared, ...mentioned, ...read];
}

/** Whether the compiler can search for the references of a node as a property or an export. */
function isSearchable({ node }: Occurrence): boolean {
  const { parent } = node;
  const isRead = ts.isPropertyAccessExpression(parent) || ts.isBindingElement(parent);
  return nameOf(parent) === node && !isRead && !isDotted(textOf(node));
}

/**
 * Returns all that must change together with the starting places. Two places are joined if they
 * stand for the same entry, or if the compiler's own search from one reaches the other.
 */
export function findRelated<Span extends DocumentSpan>(
  occurrences: Occurrence[],
  starts: readonly DocumentSpan[],
  search: (occurrence: Occurrence) => readonly Span[],
  isJoined: (span: Span) => boolean = () => true,
): { own: Occurrence[]; searched: Span[] } {
  const linksOf = (occurrence: Occurrence): (string | object)[] => {
    const { half, entries } = occurrence;
    const declarations = declarationsOf(occurrence).map((node) => idOf(spanOf(node, half)));
    // An entry that a template literal type computes has no declaration to join its mentions.
    const computed = half === "member" && !declarations.length ? entries.map(identityOf) : [];
    return [idOf(occurrence), ...declarations, ...computed];
  };
  const byLink = new Map<string | object, Occurrence[]>();
  for (const occurrence of occurrences)
    for (const link of linksOf(occurrence)) append(byLink, link, occurrence);

  const own = new Set<Occurrence>();
  const searched = new Map<string, Span>();
  // A set's iterator also visits the members that are added on the way.
  const links = new Set<string | object>(starts.map(idOf));
  for (const link of links) {
    for (const occurrence of byLink.get(link) ?? []) {
      if (own.has(occurrence)) continue;
      own.add(occurrence);
      for (const next of linksOf(occurrence)) links.add(next);
      if (!isSearchable(occurrence) || searched.has(idOf(occurrence))) continue;
      for (const span of search(occurrence)) {
        if (!searched.has(idOf(span))) searched.set(idOf(span), span);
        if (isJoined(span)) links.add(idOf(span));
      }
    }
  }
  return { own: [...own], searched: [...searched.values()] };
}
