import { describe, expect, it } from "vitest";
import { findDifferences } from "../../type-tests/differential/compare.js";
import { run } from "../processes.js";
import { COMPILERS, compilerOf, TYPE_PROJECTS } from "./support.js";

describe.each(COMPILERS)("TypeScript %s", (version, compiler) => {
  it.each(TYPE_PROJECTS)("passes %s", async (project) => {
    expect(await run(process.execPath, [compiler, "--version"])).toContain(`Version ${version}.`);
    expect(await run(process.execPath, [compiler, "-p", project])).toBe("");
  });
});

// The oldest, the one that the package is built with, and the newest.
it.each(["5.4", "5.9", "7"])(
  "TypeScript %s gives the bus the verdicts that it gives a plain function",
  (version) => expect(findDifferences(compilerOf(version))).toEqual([]),
  600_000,
);
