import { describe, expect, it } from "vitest";
import { run } from "../processes.js";
import { COMPILERS, TYPE_PROJECTS } from "./support.js";

describe.each(COMPILERS)("TypeScript %s", (version, compiler) => {
  it.each(TYPE_PROJECTS)("passes %s", async (project) => {
    expect(await run(process.execPath, [compiler, "--version"])).toContain(`Version ${version}.`);
    expect(await run(process.execPath, [compiler, "-p", project])).toBe("");
  });
});
