import { describe, expect, it } from "vitest";
import { run } from "../processes.js";
import { COMPILERS } from "./support.js";

describe.each(COMPILERS)("TypeScript %s", (version, compiler) => {
  it.each(["type-tests", "type-tests/tsconfig.experimental.json", "examples"])(
    "passes %s",
    async (project) => {
      expect(await run(process.execPath, [compiler, "--version"])).toContain(`Version ${version}.`);
      expect(await run(process.execPath, [compiler, "-p", project])).toBe("");
    },
  );
});
