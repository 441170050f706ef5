import { defineConfig } from "vitest/config";
import unit from "./vitest.config.js";

export default defineConfig({
  ...unit,
  test: {
    include: ["test/**/*.integration.test.ts"],
    globalSetup: "test/transports/nats/require-server.ts",
    fileParallelism: false,
    testTimeout: 120_000,
  },
});
