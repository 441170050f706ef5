import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inject } from "vitest";
import { root, run } from "../processes.js";

export const tool = (path) => `${root}test/compat/node_modules/${path}`;

// Each by its path, since they all claim `.bin/tsc`.
export const COMPILERS = [
  ["5.4", tool("typescript54/bin/tsc")],
  ["5.9", `${root}node_modules/typescript/bin/tsc`],
  ["6", tool("typescript6/bin/tsc")],
  ["7", tool("typescript7/bin/tsc")],
];

export const TYPE_PROJECTS = ["type-tests", "type-tests/tsconfig.experimental.json", "examples"];

export const fixture = (name) => readFileSync(`${root}test/compat/fixtures/${name}`, "utf8");

/** The version of a package that this checkout is tested with, as an argument for an install. */
export const pinned = (name) =>
  `${name}@${JSON.parse(readFileSync(`${root}node_modules/${name}/package.json`, "utf8")).version}`;

/** A new project outside the checkout. */
export function createProject() {
  const folder = mkdtempSync(join(inject("scratch"), "project-"));
  const project = {
    folder,
    run: (command, ...args) => run(command, args, { cwd: folder }),
    write(files) {
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(
          join(folder, path),
          typeof content === "string" ? content : JSON.stringify(content),
        );
      }
    },
    install: (...packages) => project.run("npm", "install", "--prefer-offline", ...packages),
    compile(compiler, files, options) {
      const strictest = {
        strict: true,
        skipLibCheck: false,
        exactOptionalPropertyTypes: true,
        noUncheckedIndexedAccess: true,
      };
      const compilerOptions = {
        ...strictest,
        target: "es2022",
        module: "nodenext",
        types: [],
        ...options,
      };
      project.write({ "tsconfig.json": { compilerOptions, files } });
      return project.run(process.execPath, compiler, "-p", ".");
    },
  };
  project.write({ "package.json": { name: "consumer", private: true, type: "module" } });
  return project;
}
