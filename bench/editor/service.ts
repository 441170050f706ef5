import ts from "typescript";

export interface EditedApp {
  readonly service: ts.LanguageService;
  /** The file that is typed in. */
  readonly file: string;
  /** Puts new code at the end of the file, and returns the position of its `¦`. */
  type(code: string): number;
}

/** Opens a generated app in the real language service. Each edit makes it build a new checker. */
export function openApp(folder: string): EditedApp {
  const file = `${folder}/callers/m50.ts`;
  const { options, fileNames } = ts.parseJsonConfigFileContent(
    JSON.parse(ts.sys.readFile(`${folder}/tsconfig.json`) ?? ""),
    ts.sys,
    folder,
  );
  const original = ts.sys.readFile(file) ?? "";
  let text = original;
  let version = 0;

  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => options,
    getScriptFileNames: () => fileNames,
    getProjectVersion: () => `${version}`,
    getScriptVersion: (name) => (name === file ? `${version}` : "0"),
    getScriptSnapshot: (name) =>
      ts.ScriptSnapshot.fromString(name === file ? text : (ts.sys.readFile(name) ?? "")),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  return {
    service,
    file,
    type(code) {
      const typed = `${original}\n// edit ${++version}\n${code};\n`;
      text = typed.replace("¦", "");
      return typed.indexOf("¦");
    },
  };
}
