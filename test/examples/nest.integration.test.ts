import { expect, it } from "vitest";
import { root, run, runTypeScript } from "../processes.js";

it("the NestJS recipe compiles", async () => {
  const compiler = `${root}node_modules/typescript/bin/tsc`;
  expect(await run(process.execPath, [compiler, "-p", "examples/nest"])).toBe("");
});

it("Nest's singleton is shared, and a request-scoped provider lasts for one outermost call", async () => {
  const env = { TSX_TSCONFIG_PATH: "examples/nest/tsconfig.json" };
  expect(await runTypeScript("examples/nest/main.ts", [], { env })).toBe(
    "1 2 3\nada has tea and milk\ngrace has jam\n",
  );
});
