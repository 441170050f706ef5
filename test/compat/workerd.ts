import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { onTestFinished } from "vitest";

/**
 * Runs a module worker on workerd until the test ends, and returns its origin on loopback.
 * `source` is bundled in `project`, which has busmap installed. `options` are Miniflare's, such as
 * `bindings` and `compatibilityFlags`.
 */
export async function startWorker(project, source, options = {}) {
  const { outputFiles } = buildSync({
    stdin: { contents: source, resolveDir: project.folder },
    bundle: true,
    format: "esm",
    write: false,
  });
  const miniflare = new Miniflare({
    modules: true,
    script: outputFiles[0].text,
    compatibilityDate: "2026-04-01",
    host: "127.0.0.1",
    // Otherwise Miniflare downloads a sample of `request.cf`.
    cf: false,
    ...options,
  });
  onTestFinished(() => miniflare.dispose());
  return (await miniflare.ready).origin;
}
