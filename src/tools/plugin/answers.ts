import type {
  DefinitionInfo,
  DefinitionInfoAndBoundSpan,
  DocumentSpan,
  ImplementationLocation,
  LanguageService,
  Node,
  Program,
  ReferencedSymbol,
  ReferencedSymbolEntry,
  RenameInfo,
  RenameLocation,
  UserPreferences,
} from "typescript";
import { ts } from "../compiler.js";
import type { Role } from "../index/findings.js";
import { identityOf } from "../index/maps.js";
import {
  declarationsOf,
  findRelated,
  idOf,
  type Occurrence,
  spanOf,
} from "../index/occurrences.js";
import { changesKey, findRenameLocations, renameObstacle } from "../index/rename.js";
import { isLiteral, isShorthand, nameOf } from "../index/syntax.js";
import { deprecationsIn, displayName, hoverOf } from "./descriptions.js";
import { type Cursor, Lookup } from "./lookup.js";

/** Methods of the language service. Where one returns `undefined`, the usual answer is used. */
type Answers = {
  [Name in keyof LanguageService]?: LanguageService[Name] extends (
    ...args: infer Args
  ) => infer Answer
    ? (...args: Args) => Answer | undefined
    : never;
};

interface Request {
  readonly service: LanguageService;
  readonly lookup: Lookup;
  readonly cursor: Cursor;
  readonly fileName: string;
}

export function createAnswers(service: LanguageService): Answers {
  // Weak, so that the plug-in does not keep an old program in memory.
  const lookups = new WeakMap<Program, Lookup>();
  const currentLookup = (): Lookup | undefined => {
    const program = service.getProgram();
    if (program && !lookups.has(program)) lookups.set(program, new Lookup(program));
    return program && lookups.get(program);
  };
  const atCursor =
    <Rest extends unknown[], Answer>(answer: (request: Request, ...rest: Rest) => Answer) =>
    (fileName: string, position: number, ...rest: Rest): Answer | undefined => {
      const lookup = currentLookup();
      const cursor = lookup?.cursorAt(fileName, position);
      return lookup && cursor && answer({ service, lookup, cursor, fileName }, ...rest);
    };

  return {
    getDefinitionAndBoundSpan: atCursor(findDefinitions),
    getDefinitionAtPosition: atCursor((request) => findDefinitions(request)?.definitions),
    getImplementationAtPosition: atCursor(findImplementations),
    findReferences: atCursor(findReferences),
    getReferencesAtPosition: atCursor((request) =>
      findReferences(request)?.flatMap(({ references }) => references),
    ),
    getRenameInfo: atCursor(getRenameInfo),
    findRenameLocations: atCursor(findEdits),
    getQuickInfoAtPosition: atCursor(({ lookup, cursor }) => {
      const [occurrence] = lookup.nearbyOccurrencesAt(cursor);
      return occurrence && hoverOf(lookup.project, occurrence);
    }),
    getSuggestionDiagnostics(fileName) {
      const lookup = currentLookup();
      const file = lookup?.usesBusmap && lookup.project.program.getSourceFile(fileName);
      const own = file ? deprecationsIn(lookup, file) : [];
      if (!own.length) return undefined;
      const usual = service.getSuggestionDiagnostics(fileName);
      const reported = new Set(
        usual.filter((each) => each.reportsDeprecated).map(({ start }) => start),
      );
      // The compiler's own span for a string key starts at the quote.
      const isNew = ({ start }: { start: number }) =>
        !reported.has(start) && !reported.has(start - 1);
      return [...usual, ...own.filter(isNew)];
    },
  };
}

function toDefinition(occurrence: Occurrence, declaration: Node): DefinitionInfo {
  return {
    ...spanOf(declaration, occurrence.half),
    kind: ts.ScriptElementKind.memberVariableElement,
    name: displayName(occurrence),
    containerKind: ts.ScriptElementKind.unknown,
    containerName: "",
  };
}

function findDefinitions(request: Request): DefinitionInfoAndBoundSpan | undefined {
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
function findImplementations({ lookup, cursor }: Request): ImplementationLocation[] | undefined {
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

function findReferences({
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

function getRenameInfo({ lookup, cursor }: Request, _options: unknown): RenameInfo | undefined {
  const { token, key } = cursor;
  const here = lookup.occurrencesAt(cursor);
  const [occurrence] = here;
  // A rename that starts on a shorthand is about the variable, as it is without the plug-in.
  if (!occurrence || isShorthand(token)) return undefined;
  const obstacle = renameObstacle(lookup.project, here);
  if (obstacle)
    return { canRename: false, localizedErrorMessage: `"${key}" cannot be renamed. ${obstacle}` };
  return {
    canRename: true,
    displayName: key,
    fullDisplayName: displayName(occurrence),
    kind: ts.ScriptElementKind.memberVariableElement,
    kindModifiers: "",
    triggerSpan: occurrence.textSpan,
  };
}

function findEdits(
  { service, lookup, cursor, fileName }: Request,
  inStrings: boolean,
  inComments: boolean,
  preferences?: UserPreferences | boolean,
): readonly RenameLocation[] | undefined {
  const { project } = lookup;
  const { occurrences } = lookup.indexOf(cursor.key);
  if (!occurrences.length) return undefined;
  const options =
    typeof preferences === "object"
      ? preferences
      : { providePrefixAndSuffixTextForRename: Boolean(preferences) };
  const keepsVariables = Boolean(options.providePrefixAndSuffixTextForRename);
  const here = isShorthand(cursor.token) ? [] : lookup.occurrencesAt(cursor);
  const usual = isLiteral(cursor.token)
    ? []
    : (service.findRenameLocations(fileName, cursor.position, inStrings, inComments, options) ??
      []);
  // A match in a string or a comment is only text, and so leads to nothing else.
  const exact =
    usual.length && (inStrings || inComments)
      ? (service.findRenameLocations(fileName, cursor.position, false, false, options) ?? [])
      : usual;
  const starts = [...here, ...exact.filter((location) => changesKey(project, location))];
  const { own, locations } = findRenameLocations(
    service,
    project,
    occurrences,
    starts,
    keepsVariables,
  );
  if (!own.length || renameObstacle(project, own)) return undefined;
  return unique([...usual, ...locations]);
}

/** Keeps the first span for each position. */
function unique<Span extends DocumentSpan>(spans: Span[]): Span[] {
  const seen = new Set<string>();
  return spans.filter((span) => !seen.has(idOf(span)) && seen.add(idOf(span)));
}
