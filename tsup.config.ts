import { readdirSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import { defineConfig } from "tsup";
import ts from "typescript";
import { buildTools } from "./src/tools/build.js";

const entries = readdirSync("src/entries").map((file) => resolve("src/entries", file));

/** The declarations of each source file, by the path that they would have on disk. */
function emitDeclarations(): Map<string, string> {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
  // `npm run typecheck` checks the source, so the build need not.
  const emitOnly = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true };
  const files = new Map<string, string>();
  const { diagnostics } = ts
    .createProgram(entries, { ...options, ...emitOnly })
    .emit(undefined, (path, text) => files.set(resolve(path), text));
  if (diagnostics.length)
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  return files;
}

/** `src/gateway/types.d.ts` becomes `gateway/types`. */
function sourceName(path: string): string {
  return relative("src", path).replaceAll("\\", "/").replace(".d.ts", "");
}

/**
 * Bundles the declarations, with real names for every type and file. tsup's own bundler shortens
 * the names, which then appear in users' compile errors.
 *
 * The core's types share one file, so that its helper types need not be exported. With
 * `declaration: true`, a user's compiler writes out a helper that is private to its file, but fails
 * on one that is exported from a file outside the package's `exports`.
 *
 * The plug-in is pinned. Its 6.5 imports a shared type through any entry point that exports it, and
 * so loads that entry point's DOM or NATS types too.
 */
async function buildDeclarations(): Promise<void> {
  const [{ rollup }, { dts }] = await Promise.all([import("rollup"), import("rollup-plugin-dts")]);
  const files = emitDeclarations();
  const bundle = await rollup({
    input: Object.fromEntries(
      entries.map((path) => [basename(path, ".ts"), path.replace(/ts$/, "d.ts")]),
    ),
    external: (id) => id.startsWith("@nats-io/"),
    plugins: [
      {
        name: "emitted-declarations",
        resolveId: (id, importer = "") => resolve(dirname(importer), id.replace(/\.js$/, ".d.ts")),
        load: (path) => files.get(path),
      },
      dts(),
    ],
  });
  for (const extension of ["d.ts", "d.cts"]) {
    await bundle.write({
      dir: "dist",
      minifyInternalExports: false,
      hoistTransitiveImports: false,
      onlyExplicitManualChunks: true,
      manualChunks: (path) => (/^(core|errors|types)\//.test(sourceName(path)) ? "bus" : undefined),
      entryFileNames: `[name].${extension}`,
      chunkFileNames: ({ name, moduleIds }) =>
        `types/${name === "bus" ? name : sourceName(moduleIds.at(-1) ?? name)}.${extension}`,
    });
  }
}

export default defineConfig((flags) => ({
  entry: ["src/entries/*.ts"],
  format: ["esm", "cjs"],
  target: "es2022",
  platform: "neutral",
  clean: true,
  // Entry points share one copy of the core, in both formats.
  splitting: true,
  treeshake: { moduleSideEffects: false },
  // Inlines named constants, which a user's bundler cannot do once they are `var`s.
  minifySyntax: true,
  async onSuccess() {
    if (flags.dts !== false) await buildDeclarations();
    await buildTools();
  },
}));
