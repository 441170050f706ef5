import { copyFile } from "node:fs/promises";
import { defineConfig } from "tsup";

const leaves = ["middleware", "decorators", "gateway", "http", "nats"];

export default defineConfig({
  entry: {
    index: "src/index.ts",
    ...Object.fromEntries(leaves.map((leaf) => [leaf, `src/${leaf}/index.ts`])),
  },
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
