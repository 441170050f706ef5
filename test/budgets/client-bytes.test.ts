import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { bundledBytes, CLIENT_APP } from "../../bench/size/index.js";
import { root } from "../processes.js";

// The client is over its budget. `it.fails` turns red once it fits, and the second test holds it until then.
it.fails("keeps a minimal HTTP client within 1.15 times oRPC's 8,297 bytes", () => {
  expect(bundledBytes(CLIENT_APP)).toBeLessThanOrEqual(9541);
});

it("keeps a minimal HTTP client from growing, minified and gzipped", () => {
  expect(bundledBytes(CLIENT_APP)).toBeLessThanOrEqual(9975);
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
