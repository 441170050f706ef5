import { copyFile } from "node:fs/promises";
import { defineConfig } from "tsup";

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
  // devalue ships only as ESM, and does not promise a stable format, so one version is built in.
  noExternal: ["devalue"],
  onSuccess: () => copyFile("node_modules/devalue/LICENSE", "dist/LICENSE.devalue"),
});
