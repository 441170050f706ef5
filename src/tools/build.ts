import { mkdir, writeFile } from "node:fs/promises";
import { type BuildOptions, build } from "esbuild";

const PLUGIN_DECLARATION = `/** The plug-in for tsserver. Name it in tsconfig.json; there is no need to import it. */
declare function plugin(modules: { typescript: unknown }): unknown;
export = plugin;
`;

/** Bundles the plug-in and the command apart from the library, so that no app imports their code. */
export async function buildTools(): Promise<void> {
  const options: BuildOptions = { bundle: true, platform: "node", target: "es2022" };
  await build({
    ...options,
    entryPoints: ["src/tools/cli/main.ts"],
    outfile: "dist/tools/busmap.js",
    format: "esm",
  });
  await build({
    ...options,
    entryPoints: ["src/tools/plugin/main.ts"],
    outfile: "dist/tools/editor.cjs",
    format: "cjs",
    // tsserver calls the module itself.
    footer: { js: "module.exports = module.exports.plugin;" },
  });
  await writeFile("dist/tools/editor.d.cts", PLUGIN_DECLARATION);

  // tsserver ignores `exports`, and looks for a folder.
  const manifest = { main: "../dist/tools/editor.cjs", types: "../dist/tools/editor.d.cts" };
  await mkdir("editor", { recursive: true });
  await writeFile("editor/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
}
