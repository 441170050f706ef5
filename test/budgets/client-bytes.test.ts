import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { bundledBytes, CLIENT_APP } from "../../bench/size/index.js";
import { root } from "../processes.js";

it("holds a minimal HTTP client to its bytes, minified and gzipped", () => {
  expect(bundledBytes(CLIENT_APP)).toBeLessThanOrEqual(10_200);
});

it("bundles no bus, server or thread code into a minimal HTTP client", () => {
  const { metafile } = buildSync({
    stdin: { contents: CLIENT_APP, resolveDir: root },
    absWorkingDir: root,
    alias: { "busmap/gateway": "./src/entries/gateway.ts", "busmap/http": "./src/entries/http.ts" },
    bundle: true,
    format: "esm",
    metafile: true,
    write: false,
  });
  const bundled = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .flatMap(([file, { bytesInOutput }]) => (bytesInOutput ? [file] : []));
  expect(bundled).toContain("src/wire/read-table.ts");
  expect(
    bundled.filter((file) => /node_modules|src\/core\/|server|handler|clone/.test(file)),
  ).toEqual([]);
});
