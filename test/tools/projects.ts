import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import ts from "typescript";
import { afterAll } from "vitest";
import { root, run } from "../processes.js";

const fixture = `${root}test/tools/fixtures/school`;

/** An app that uses names in every way that the tools understand. Its `main.ts` exports `results`. */
export const school = Object.fromEntries(
  readdirSync(fixture).map((name) => [name, readFileSync(join(fixture, name), "utf8")]),
);

export const compilerOptions = {
  strict: true,
  skipLibCheck: true,
  target: "es2022",
  lib: ["es2022"],
  module: "nodenext",
  types: [],
};

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Writes a project that uses this checkout's build, and returns its folder. */
export function writeProject(files) {
  const folder = mkdtempSync(join(tmpdir(), "busmap-tools-"));
  folders.push(folder);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/busmap"));
  const all = {
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions },
    ...files,
  };
  for (const [name, content] of Object.entries(all)) {
    const isData = typeof content !== "string" && !Buffer.isBuffer(content);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), isData ? JSON.stringify(content) : content);
  }
  return folder;
}

/** Returns each `file:line:column` as the text that starts there, up to the end of its line. */
export function textAt(folder, { file, line, column }) {
  const lines = readFileSync(join(folder, file), "utf8").split("\n");
  return lines[line - 1].slice(column - 1);
}

const parsed = new Map();

/** Creates a program that shares its unchanged files, such as the libraries, with earlier ones. */
export function createProgram(files, options) {
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (name, ...rest) => {
    const key = `${name}\n${ts.sys.readFile(name)}`;
    if (!parsed.has(key)) parsed.set(key, parse(name, ...rest));
    return parsed.get(key);
  };
  return ts.createProgram(files, options, host);
}

/** Runs the school after it is compiled to `out`, and returns its results. */
export async function resultsOf(folder) {
  const program = 'console.log(JSON.stringify((await import("./out/main.js")).results))';
  return JSON.parse(
    await run(process.execPath, ["--input-type=module", "-e", program], { cwd: folder }),
  );
}
