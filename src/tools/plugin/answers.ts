import type { DiagnosticWithLocation, LanguageService, Program } from "typescript";
import { deprecationsIn, hoverOf } from "./descriptions.js";
import { Lookup, type Request } from "./lookup.js";
import { findDefinitions, findImplementations, findReferences } from "./navigation.js";
import { findEdits, getRenameInfo } from "./rename.js";

/** Methods of the language service. Where one returns `undefined`, the usual answer is used. */
type Answers = {
  [Name in keyof LanguageService]?: LanguageService[Name] extends (
    ...args: infer Args
  ) => infer Answer
    ? (...args: Args) => Answer | undefined
    : never;
};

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
      return own.length ? merge(service.getSuggestionDiagnostics(fileName), own) : undefined;
    },
  };
}

function merge(
  usual: DiagnosticWithLocation[],
  own: DiagnosticWithLocation[],
): DiagnosticWithLocation[] {
  const reported = new Set(
    usual.filter((each) => each.reportsDeprecated).map(({ start }) => start),
  );
  // The compiler's own span for a string key starts at the quote.
  return [...usual, ...own.filter(({ start }) => !reported.has(start) && !reported.has(start - 1))];
}
