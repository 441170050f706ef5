import { readdirSync, readFileSync, statSync } from "node:fs";
import { beforeAll, describe, expect, inject, it } from "vitest";
import { generate } from "../../bench/types/generate.js";
import { COMPILERS, createProject, fixtures, tool } from "./support.js";

describe("a library with a 1,000-command bus, scopes and a contract, installed by pnpm", () => {
  const project = createProject();
  const files = {
    ...generate("busmap nested handle", 1000),
    ...fixtures("library.ts", "scopes.ts", "schema.ts"),
    "events.ts":
      'import { createBus } from "busmap";\nexport const events = createBus<{}, { "a.b": number }>();',
    // Nothing of busmap is in scope here.
    "indirect.ts": `import { bus } from "./app.js";
import { admin, contract } from "./scopes.js";
export const app = { bus, outcome: bus.trySend("m0.c0", { id: 1, field0: "" }), remove: bus.use((_, next) => next()) };
export const parts = { admin, contract };`,
    "invokers.ts": `import { type CanFail, invokers, tryInvokers } from "busmap";
import { bus } from "./app.js";
export const api = invokers(bus);
export const safe = tryInvokers(bus);
export const { m0 } = api;
export const c0 = safe.m0.c0;
export const failOf = (call: CanFail<{ NO: number }>) => call.fail;`,
  };

  beforeAll(async () => {
    project.write(files);
    const store = `${inject("scratch")}/store`;
    await project.run(tool(".bin/pnpm"), "add", inject("tarball"), "--store-dir", store);
  });

  it("finds every type of the package under its real name", () => {
    const dist = `${project.folder}/node_modules/busmap/dist`;
    const paths = readdirSync(dist, { recursive: true }).filter((path) => /\.d\.c?ts$/.test(path));
    expect(paths).toEqual(expect.arrayContaining(["types/bus.d.ts", "types/bus.d.cts"]));

    // A bundler renames a type in an import or export, or adds a number to a name that is taken.
    const renamed = /^(import|export) (type )?\{.*\b\w+ as \w+|\w+\$\d+\b/gm;
    const found = paths.flatMap(
      (path) => readFileSync(`${dist}/${path}`, "utf8").match(renamed) ?? [],
    );
    expect(found).toEqual([]);
  });

  it.each(COMPILERS)("emits small declarations on TypeScript %s", async (version, compiler) => {
    await project.compile(compiler, Object.keys(files), {
      declaration: true,
      emitDeclarationOnly: true,
      outDir: version,
      rootDir: ".",
    });
    expect(statSync(`${project.folder}/${version}/indirect.d.ts`).size).toBeLessThan(3000);
    expect(statSync(`${project.folder}/${version}/invokers.d.ts`).size).toBeLessThan(5000);
    expect(statSync(`${project.folder}/${version}/scopes.d.ts`).size).toBeLessThan(5000);
  });
});
