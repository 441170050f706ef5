import { statSync } from "node:fs";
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
  };

  beforeAll(async () => {
    project.write(files);
    const store = `${inject("scratch")}/store`;
    await project.run(tool(".bin/pnpm"), "add", inject("tarball"), "--store-dir", store);
  });

  it.each(COMPILERS)("emits small declarations on TypeScript %s", async (version, compiler) => {
    await project.compile(compiler, Object.keys(files), {
      declaration: true,
      emitDeclarationOnly: true,
      outDir: version,
      rootDir: ".",
    });
    expect(statSync(`${project.folder}/${version}/indirect.d.ts`).size).toBeLessThan(3000);
    expect(statSync(`${project.folder}/${version}/scopes.d.ts`).size).toBeLessThan(5000);
  });
});
