import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = fileURLToPath(new URL("..", import.meta.url));

export default defineConfig({
  root,
  resolve: {
    alias: [
      { find: /^busmap$/, replacement: `${root}src/entries/index.ts` },
      { find: /^busmap\/(\w+)$/, replacement: `${root}src/entries/$1.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts", "type-tests/**/*.test.ts"],
    exclude: ["**/node_modules/**", "**/*.integration.test.ts", "test/compat/**"],
    // The default keeps one core free, which leaves a single worker on two cores.
    maxWorkers: "100%",
    testTimeout: 30_000,
    hookTimeout: 60_000,
  },
});
