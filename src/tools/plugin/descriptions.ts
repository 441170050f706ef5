// What the editor shows about a name: its hover, and whether it is deprecated.
import type {
  DiagnosticWithLocation,
  Node,
  QuickInfo,
  SourceFile,
  SymbolDisplayPart,
  Symbol as TsSymbol,
} from "typescript";
import { ts } from "../compiler.js";
import type { Occurrence } from "../index/occurrences.js";
import type { Project } from "../index/project.js";
import { isDotted, isLiteral, nameOf, textOf, walk } from "../index/syntax.js";
import { optionOf } from "../index/values.js";
import type { Lookup } from "./lookup.js";

/** The compiler's own code for the use of something deprecated. */
const DEPRECATED = 6385;

/** A module that has only flat keys has no symbol of its own. */
function symbolOf({ entries, half }: Occurrence): TsSymbol | undefined {
  if (half === "member") return entries[0]?.symbol;
  return entries.find(({ moduleSymbol }) => moduleSymbol)?.moduleSymbol;
}

export function displayName({ entries: [entry], half }: Occurrence): string {
  return (half === "module" ? entry?.module : entry?.name) ?? "";
}

export function hoverOf(project: Project, occurrence: Occurrence): QuickInfo {
  const { checker } = project;
  const { half, entries, textSpan } = occurrence;
  const symbol = symbolOf(occurrence);
  const detail =
    symbol && half === "member"
      ? checker.typeToString(checker.getTypeOfSymbol(symbol))
      : `{ ${[...new Set(entries.map(({ member }) => member))].join(", ")} }`;
  const label = half === "module" ? "module" : "entry";
  const comment = symbol?.getDocumentationComment(checker) ?? [];
  return {
    kind: ts.ScriptElementKind.memberVariableElement,
    kindModifiers: isDeprecated(project, occurrence) ? "deprecated" : "",
    textSpan,
    displayParts: [{ kind: "text", text: `(${label}) ${displayName(occurrence)}: ${detail}` }],
    documentation: comment.length || half === "module" ? comment : descriptionOf(project, symbol),
    tags: symbol?.getJsDocTags(checker) ?? [],
  };
}

/** Returns the `description` of a command in a contract. */
function descriptionOf(project: Project, symbol: TsSymbol | undefined): SymbolDisplayPart[] {
  const declaration = symbol?.declarations?.find(ts.isPropertyAssignment);
  return optionOf(project, declaration?.initializer, "description")
    .filter(isLiteral)
    .map(({ text }) => ({ kind: "text", text }));
}

function isDeprecated({ checker }: Project, occurrence: Occurrence): boolean {
  const tags = symbolOf(occurrence)?.getJsDocTags(checker) ?? [];
  return tags.some(({ name }) => name === "deprecated");
}

/** An unchanged file keeps its identity across edits, so it is searched only once. */
const deprecatedKeysByFile = new WeakMap<SourceFile, string[]>();

function deprecatedKeysIn(file: SourceFile): string[] {
  const cached = deprecatedKeysByFile.get(file);
  if (cached) return cached;
  const keys: string[] = [];
  const visit = (node: Node): void => {
    const isProperty = ts.isPropertySignature(node) || ts.isObjectLiteralElement(node);
    const key = isProperty && ts.getJSDocDeprecatedTag(node) && nameOf(node);
    if (key) keys.push(textOf(key).split(".").at(-1) ?? "");
  };
  if (file.text.includes("@deprecated")) walk(file, visit);
  deprecatedKeysByFile.set(file, keys);
  return keys;
}

/** This runs after every edit, so it asks the checker only about text that a deprecated key has. */
export function deprecationsIn(lookup: Lookup, file: SourceFile): DiagnosticWithLocation[] {
  const { project } = lookup;
  const { program } = project;
  const sources = program
    .getSourceFiles()
    .filter((each) => !program.isSourceFileDefaultLibrary(each));
  const keys = new Set(sources.flatMap(deprecatedKeysIn));
  const diagnostics: DiagnosticWithLocation[] = [];
  if (!keys.size) return diagnostics;

  walk(file, (node) => {
    const text = textOf(node);
    const halves = isDotted(text) ? text.split(".") : [text];
    halves.forEach((half, index) => {
      if (!keys.has(half)) return;
      const position = index ? node.end - 1 : node.getStart(file) + 1;
      const [occurrence] = lookup.nearbyOccurrencesAt({ token: node, key: half, position });
      if (!occurrence || occurrence.isDeclaration || !isDeprecated(project, occurrence)) return;
      diagnostics.push({
        ...occurrence.textSpan,
        file,
        category: ts.DiagnosticCategory.Suggestion,
        code: DEPRECATED,
        messageText: `'${displayName(occurrence)}' is deprecated.`,
        reportsDeprecated: true,
      });
    });
  });
  return diagnostics;
}
