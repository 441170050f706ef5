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

export const compilerOf = (version) => Object.fromEntries(COMPILERS)[version];

export const TYPE_PROJECTS = ["type-tests", "type-tests/tsconfig.experimental.json", "examples"];

/** The named fixtures, as files for `project.write`. */
export const fixtures = (...names) =>
  Object.fromEntries(
    names.map((name) => [name, readFileSync(`${root}test/compat/fixtures/${name}`, "utf8")]),
  );

/** What `smoke` of smoke.ts gives, and `visit` of school.ts. */
export const SMOKED = "Zoë true 7 TIMEOUT";
export const VISITED = "Hi Zoë,BANNED,a,学,watching,Zoë,3.1";

/** The version of a package that this checkout is tested with, as an argument for an install. */
export const pinned = (name) =>
  `${name}@${JSON.parse(readFileSync(`${root}node_modules/${name}/package.json`, "utf8")).version}`;

/** A new project outside the checkout. */
export function createProject() {
  const folder = mkdtempSync(join(inject("scratch"), "project-"));
  const project = {
    folder,
    // A program that hangs is ended before its test is.
    run: (command, ...args) => run(command, args, { cwd: folder, timeout: 280_000 }),
    write(files, under = "") {
      for (const [name, content] of Object.entries(files)) {
        const path = join(folder, under, name);
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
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
