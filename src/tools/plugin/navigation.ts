import type {
  DefinitionInfo,
  DefinitionInfoAndBoundSpan,
  DocumentSpan,
  ImplementationLocation,
  Node,
  ReferencedSymbol,
  ReferencedSymbolEntry,
} from "typescript";
import { ts } from "../compiler.js";
import type { Role } from "../index/findings.js";
import { identityOf } from "../index/maps.js";
import {
  declarationsOf,
  findRelated,
  type Occurrence,
  spanOf,
  unique,
} from "../index/occurrences.js";
import { isLiteral, nameOf } from "../index/syntax.js";
import { displayName, hoverOf } from "./descriptions.js";
import type { Request } from "./lookup.js";

function toDefinition(occurrence: Occurrence, declaration: Node): DefinitionInfo {
  return {
    ...spanOf(declaration, occurrence.half),
    kind: ts.ScriptElementKind.memberVariableElement,
    name: displayName(occurrence),
    containerKind: ts.ScriptElementKind.unknown,
    containerName: "",
  };
}

export function findDefinitions(request: Request): DefinitionInfoAndBoundSpan | undefined {
  const { service, lookup, cursor, fileName } = request;
  let found = lookup.nearbyOccurrencesAt(cursor);
  // The index is asked only where the compiler knows nothing better than the token itself.
  if (!found.length) {
    const usual = service.getDefinitionAndBoundSpan(fileName, cursor.position);
    const isDeclaredHere = nameOf(cursor.token.parent) === cursor.token;
    const isMember = ts.isObjectLiteralElement(cursor.token.parent) && isDeclaredHere;
    const leadsElsewhere = usual?.definitions?.some(
      (each) => each.fileName !== fileName || each.textSpan.start !== cursor.token.getStart(),
    );
    if (leadsElsewhere || !(isMember || isLiteral(cursor.token))) return usual;
    found = lookup.occurrencesAt(cursor);
  }
  const definitions = found.flatMap((occurrence) => {
    const spelt = declarationsOf(occurrence);
    if (spelt.length) return spelt.map((node) => toDefinition(occurrence, node));
    const module: Occurrence = { ...occurrence, half: "module" };
    return declarationsOf(module).map((node) => toDefinition(module, node));
  });
  return found[0] && { textSpan: found[0].textSpan, definitions: unique(definitions) };
}

/** A command's implementations are its handlers, or else its fallbacks. An event's are its listeners. */
export function findImplementations({
  lookup,
  cursor,
}: Request): ImplementationLocation[] | undefined {
  const { index } = lookup.indexOf(cursor.key);
  const entries = lookup.occurrencesAt(cursor).flatMap((occurrence) => occurrence.entries);
  const declared = entries.flatMap((entry) =>
    index.named(entry.name).filter((each) => identityOf(each.entry) === identityOf(entry)),
  );
  const nodes = [...new Set(declared)].flatMap((each) => {
    const uses = index.usesOf(each);
    const having = (...roles: Role[]) =>
      uses.filter(({ role, isUnknown }) => roles.includes(role) && !isUnknown);
    const direct = having("handler", "implementation", "listener");
    const written = direct.filter(({ bodies, role }) => bodies?.length || role === "listener");
    const [best = []] = [written, direct, having("fallback")].filter((list) => list.length);
    return best.flatMap(({ bodies, node }) => (bodies?.length ? bodies : [node]));
  });
  if (!nodes.length) return undefined;
  return unique(
    nodes.map((node) => {
      const { parent } = node;
      const isInitializer = "initializer" in parent && parent.initializer === node;
      const label = nameOf(isInitializer ? parent : node) ?? node;
      return {
        fileName: label.getSourceFile().fileName,
        textSpan: { start: label.getStart(), length: label.getWidth() },
        kind: ts.ScriptElementKind.functionElement,
        displayParts: [],
      };
    }),
  );
}

export function findReferences({
  service,
  lookup,
  cursor,
  fileName,
}: Request): ReferencedSymbol[] | undefined {
  const here = lookup.occurrencesAt(cursor);
  const { occurrences } = lookup.indexOf(cursor.key);
  if (!occurrences.length) return undefined;
  const search = (at: DocumentSpan): ReferencedSymbolEntry[] =>
    service.findReferences(at.fileName, at.textSpan.start)?.flatMap((each) => each.references) ??
    [];
  const usual = isLiteral(cursor.token)
    ? []
    : search({ fileName, textSpan: { start: cursor.position, length: 0 } });

  // Two modules may share one declaration, but the string "student.add" is about only one of them.
  const names = new Set(here.flatMap(({ entries }) => entries.map(({ name }) => name)));
  const isOtherName = ({ half, entries }: Occurrence): boolean =>
    half === "member" && names.size > 0 && !entries.some(({ name }) => names.has(name));
  const candidates = occurrences.filter((occurrence) => !isOtherName(occurrence));
  const { own, searched } = findRelated(candidates, [...here, ...usual], search);
  const [first] = [...here, ...own];
  if (!first) return undefined;

  const references = own.map(({ fileName, textSpan, isDeclaration }) => ({
    fileName,
    textSpan,
    isWriteAccess: isDeclaration,
    isDefinition: isDeclaration,
  }));
  const definition = {
    ...toDefinition(first, declarationsOf(first)[0] ?? first.node),
    displayParts: hoverOf(lookup.project, first).displayParts ?? [],
  };
  return [{ definition, references: unique([...references, ...usual, ...searched]) }];
}
