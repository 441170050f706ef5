import { defineConfig } from "vitest/config";
import { root } from "../processes.js";

export default defineConfig({
  root,
  test: {
    include: ["test/compat/*.test.ts"],
    globalSetup: "test/compat/pack.ts",
    // Each file mostly waits for one compiler at a time, so no core need be kept free.
    maxWorkers: "100%",
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
