import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root, run } from "../processes.js";

const compilerOptions = {
  strict: true,
  skipLibCheck: true,
  target: "ES2022",
  module: "NodeNext",
  types: [],
};

export const tsconfig = (options) =>
  JSON.stringify({ compilerOptions: { ...compilerOptions, ...options } });

/** Writes a project that has the built busmap installed, and sees this repository's packages. */
export function createProject(name, files, workspaces = []) {
  const folder = `${root}test/contract/.generated/${name}`;
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({ "package.json": '{"type":"module"}', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  for (const part of ["package.json", "dist"])
    cpSync(root + part, `${folder}/node_modules/busmap/${part}`, { recursive: true });
  for (const workspace of workspaces)
    symlinkSync(`../${workspace}`, `${folder}/node_modules/${workspace}`);
  return folder;
}

export const compile = (folder) =>
  run(process.execPath, [`${root}node_modules/typescript/bin/tsc`, "-p", folder]);
