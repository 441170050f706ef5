// Loads the user's compiler and project.
import { existsSync, statSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname, join, relative, resolve } from "node:path";
import type {
  Diagnostic,
  LanguageService,
  LanguageServiceHost,
  ParsedCommandLine,
} from "typescript";
import { type Compiler, setCompiler, ts } from "../compiler.js";
import { Project } from "../index/project.js";
import { formatPlace, placeAt, UsageError } from "./report.js";

export interface Workspace {
  readonly cwd: string;
  readonly service: LanguageService;
  readonly project: Project;
  /** Returns the project as it would be with these texts. No file is written. */
  withTexts(texts: Map<string, string>): Project;
}

function findConfig(cwd: string, given: string | undefined): string {
  if (given !== undefined) {
    const path = resolve(cwd, given);
    const isFolder = existsSync(path) && statSync(path).isDirectory();
    const config = isFolder ? join(path, "tsconfig.json") : path;
    if (existsSync(config)) return config;
    throw new UsageError(`${config} does not exist. Give -p a tsconfig.json, or its folder.`);
  }
  for (let folder = cwd; ; folder = dirname(folder)) {
    if (existsSync(join(folder, "tsconfig.json"))) return join(folder, "tsconfig.json");
    if (folder === dirname(folder))
      throw new UsageError(`There is no tsconfig.json in ${cwd} or above it. Name one with -p.`);
  }
}

/** npm gives `tsc` to the package whose name sorts first, so 7 needs an alias to keep that command. */
const INSTALL_BOTH =
  "npm install --save-dev typescript@npm:@typescript/typescript6 @typescript/native@npm:typescript@7";

/** TypeScript 7 has another API. The package `@typescript/typescript6` installs the old one beside it. */
function loadCompiler(config: string): Compiler {
  // Node 22.8 and later can cache the compiler's bytecode, as tsc itself does.
  (Module as { enableCompileCache?: () => void }).enableCompileCache?.();
  let tooNew: string | undefined;
  for (const from of [config, import.meta.url]) {
    for (const name of ["typescript", "@typescript/typescript6"]) {
      let compiler: Partial<Compiler>;
      try {
        compiler = createRequire(from)(name);
      } catch {
        continue;
      }
      const [major = 0, minor = 0] = (compiler.version ?? "").split(".").map(Number);
      const isRecent = major > 5 || (major === 5 && minor >= 4);
      if (isRecent && compiler.createLanguageService) return compiler as Compiler;
      if (isRecent) tooNew ??= compiler.version;
    }
  }
  throw new UsageError(
    tooNew
      ? `The command cannot use TypeScript ${tooNew}. Install 6 for this command, and 7 for tsc: ${INSTALL_BOTH}`
      : "The command needs TypeScript 5.4 or later. Install it: npm install --save-dev typescript@6",
  );
}

export function describeDiagnostic(cwd: string, { file, start, messageText }: Diagnostic): string {
  const place = file ? `${formatPlace(placeAt(cwd, file, start ?? 0))}: ` : "";
  return place + (ts.flattenDiagnosticMessageText(messageText, "\n").split("\n")[0] ?? "");
}

/** "Unknown compiler option", and a value that it does not know. A newer compiler may accept them. */
const NEWER_OPTIONS = [5023, 5025, 6046];

function readConfig(cwd: string, path: string): ParsedCommandLine {
  const refuse = (diagnostic: Diagnostic): never => {
    const problem = describeDiagnostic(cwd, diagnostic);
    throw new UsageError(`Fix ${relative(cwd, path)}, which the compiler cannot read. ${problem}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: refuse };
  const config = ts.getParsedCommandLineOfConfigFile(path, undefined, host) as ParsedCommandLine;
  const diagnostics = ts.getConfigFileParsingDiagnostics(config);
  const problem = diagnostics.find(({ code }) => !NEWER_OPTIONS.includes(code));
  return problem ? refuse(problem) : config;
}

export function openWorkspace(cwd: string, given: string | undefined): Workspace {
  const path = findConfig(cwd, given);
  setCompiler(loadCompiler(path));

  // Referenced projects are read with the main one, since a handler and its senders may be apart.
  const root = readConfig(cwd, path);
  const configs = new Map([[path, root]]);
  for (const { projectReferences = [] } of configs.values()) {
    for (const reference of projectReferences) {
      const referenced = resolve(ts.resolveProjectReferencePath(reference));
      if (!configs.has(referenced)) configs.set(referenced, readConfig(cwd, referenced));
    }
  }
  const { options } = [...configs.values()].find(({ fileNames }) => fileNames.length) ?? root;
  const fileNames = [...new Set([...configs.values()].flatMap((config) => config.fileNames))];

  // As in tsc, comments are parsed only where they matter, which saves much time on the libraries.
  const jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  let edited = new Map<string, string>();
  let version = 0;
  const host: LanguageServiceHost & { useSourceOfProjectReferenceRedirect(): boolean } = {
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    useSourceOfProjectReferenceRedirect: () => true,
    getCurrentDirectory: () => dirname(path),
    getCompilationSettings: () => options,
    getProjectReferences: () => root.projectReferences,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => fileNames,
    getProjectVersion: () => `${version}`,
    getScriptVersion: (name) => `${edited.has(name) ? version : 0}`,
    getScriptSnapshot(name) {
      const text = edited.get(name) ?? ts.sys.readFile(name);
      return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
    },
    jsDocParsingMode,
  };
  const { useCaseSensitiveFileNames } = ts.sys;
  const registry = ts.createDocumentRegistry(
    useCaseSensitiveFileNames,
    dirname(path),
    jsDocParsingMode,
  );
  const service = ts.createLanguageService(host, registry);
  const currentProject = (): Project => {
    const program = service.getProgram();
    if (!program) throw new Error("The language service made no program.");
    return new Project(program);
  };

  const project = currentProject();
  requireBusmap(cwd, project);
  return {
    cwd,
    service,
    project,
    withTexts(texts) {
      edited = texts;
      version++;
      return currentProject();
    },
  };
}

/** If the import does not resolve, no call is recognised, and `check` would pass any project. */
function requireBusmap(cwd: string, project: Project): void {
  if (project.program.getSourceFiles().some((file) => project.isInBusmap(file))) return;
  const importer = project.files.find(({ text }) => /from\s*["']busmap["'/]/.test(text));
  if (!importer) return;
  const file = relative(cwd, importer.fileName);
  throw new UsageError(`The compiler cannot find busmap, which ${file} imports. Run npm install.`);
}

/** A file that does not parse may hide a handler or a name, so `check` and `rename` refuse it. */
export function requireValidSyntax({ cwd, project }: Workspace): void {
  for (const file of project.files) {
    const [problem] = project.program.getSyntacticDiagnostics(file);
    if (!problem) continue;
    throw new UsageError(
      file.text.includes("\0")
        ? `The compiler cannot read ${relative(cwd, file.fileName)}. Save it as UTF-8, or as UTF-16 with a byte-order mark.`
        : `Fix the syntax error first. ${describeDiagnostic(cwd, problem)}`,
    );
  }
}
