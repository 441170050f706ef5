import { copyFile } from "node:fs/promises";
import { defineConfig } from "tsup";

// Built in, so that installing busmap brings no other package. devalue also ships only as ESM, and
// does not promise a stable format.
const builtIn = ["devalue", "eventsource-parser"];

export default defineConfig({
  entry: ["src/entries/*.ts"],
  format: ["esm", "cjs"],
  target: "es2022",
  platform: "neutral",
  dts: true,
  clean: true,
  // Entry points share one copy of the core, in both formats.
  splitting: true,
  treeshake: { moduleSideEffects: false },
  // Inlines named constants, which a user's bundler cannot do once they are `var`s.
  minifySyntax: true,
  noExternal: builtIn,
  async onSuccess() {
    for (const name of builtIn)
      await copyFile(`node_modules/${name}/LICENSE`, `dist/LICENSE.${name}`);
  },
});
