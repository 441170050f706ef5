import { defineConfig } from "vitest/config";
import { root } from "../processes.js";

export default defineConfig({
  root,
  test: {
    include: ["test/compat/*.test.ts"],
    globalSetup: "test/compat/pack.ts",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
