import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";
import { expect, it } from "vitest";
import { root } from "../processes.js";

// After a deliberate change: npm run test:compat -- api-report --update
it("the public API is as committed", async () => {
  const folder = `${root}test/compat/.generated`;
  const { exports } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
  const entries = Object.entries(exports).flatMap(([path, target]) => {
    const name = path === "." ? "core" : path.slice(2);
    return target.import
      ? `import * as ${name} from "../../.${target.import.default}";\nexport { ${name} };`
      : [];
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/entry.d.ts`, entries.join("\n"));

  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "nodenext",
    types: [],
    skipLibCheck: true,
  };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: `${root}package.json`,
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: `${folder}/entry.d.ts`,
      newlineKind: "lf",
      compiler: { overrideTsconfig: { compilerOptions, files: ["entry.d.ts"] } },
      apiReport: {
        enabled: true,
        reportFileName: "busmap",
        reportFolder: folder,
        reportTempFolder: `${folder}/temp`,
        includeForgottenExports: true,
      },
    },
  });
  const messageCallback = (message) => Object.assign(message, { handled: true });
  expect(Extractor.invoke(config, { localBuild: true, messageCallback }).errorCount).toBe(0);
  await expect(readFileSync(`${folder}/busmap.api.md`, "utf8")).toMatchFileSnapshot(
    "./busmap.api.md",
  );
});
