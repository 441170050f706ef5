import { fileURLToPath } from "node:url";
import ts from "typescript";

const folder = fileURLToPath(new URL(".", import.meta.url));
const file = `${folder}open-in-editor.ts`;
const PRELUDE = `import { createBus, forward, invokers, match, type ModuleOf, reactTo, scope, tryInvokers } from "busmap";
import { type Commands, type Events, receipt, student } from "./maps.js";
const bus = createBus<Commands, Events>();
`;
const CURSOR = "¦";

let text = "";
let version = 0;

const options: ts.CompilerOptions = {
  strict: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: [],
};

const service = ts.createLanguageService({
  getCompilationSettings: () => options,
  getScriptFileNames: () => [file],
  getScriptVersion: (name) => (name === file ? `${version}` : "0"),
  getScriptSnapshot(name) {
    const content = name === file ? text : ts.sys.readFile(name);
    return content === undefined ? undefined : ts.ScriptSnapshot.fromString(content);
  },
  getCurrentDirectory: () => folder,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  fileExists: (name) => name === file || ts.sys.fileExists(name),
  readFile: ts.sys.readFile,
});

function locate({ fileName, textSpan }: ts.DocumentSpan) {
  const content = service.getProgram()?.getSourceFile(fileName)?.text ?? "";
  const line = content.split("\n")[content.slice(0, textSpan.start).split("\n").length - 1];
  return { file: fileName.replace(folder, ""), line: line?.trim() };
}

/** Opens code against the built package in the real language service. `¦` marks the cursor. */
export function open(code: string) {
  const cursor = (PRELUDE + code).indexOf(CURSOR);
  text = PRELUDE + code.replace(CURSOR, "");
  version++;
  return {
    errors: () =>
      service.getSemanticDiagnostics(file).map(({ start = 0, length = 0, messageText }) => ({
        at: text.slice(start, start + length),
        message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      })),
    completions: () =>
      service
        .getCompletionsAtPosition(file, cursor, {})
        ?.entries.map(({ name }) => name)
        .sort(),
    hover: () =>
      ts
        .displayPartsToString(service.getQuickInfoAtPosition(file, cursor)?.displayParts)
        .replace(/\s+/g, " "),
    definitions: () => service.getDefinitionAtPosition(file, cursor)?.map(locate),
    /** The text of the comment and tags that a hover shows. */
    documentation() {
      const { documentation, tags = [] } = service.getQuickInfoAtPosition(file, cursor) ?? {};
      return [ts.displayPartsToString(documentation), ...tags.map(({ name }) => `@${name}`)];
    },
    /** The lines on which the editor strikes a name through. */
    deprecations: () =>
      service
        .getSuggestionDiagnostics(file)
        .filter(({ reportsDeprecated }) => reportsDeprecated)
        .map(({ start, length }) => locate({ fileName: file, textSpan: { start, length } })),
    implementations: () => service.getImplementationAtPosition(file, cursor)?.map(locate),
    references: () => service.getReferencesAtPosition(file, cursor)?.map(locate),
    renames: () => service.findRenameLocations(file, cursor, false, false, {})?.map(locate),
  };
}
