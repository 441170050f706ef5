import { buildSync } from "esbuild";
import { expect, it } from "vitest";
import { root } from "../processes.js";

/** The source files of routes and contracts that add bytes to a bundle of these exports. */
function routeFilesIn(entry, names) {
  const { metafile } = buildSync({
    stdin: { contents: `export { ${names} } from "./src/entries/${entry}.ts"`, resolveDir: root },
    bundle: true,
    format: "esm",
    metafile: true,
    write: false,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  return Object.keys(inputs)
    .filter((file) => inputs[file].bytesInOutput > 0 && /\/(routes|contract)\//.test(file))
    .map((file) => file.replace(/.*src\//, ""));
}

it.each([
  ["http", "createHttpHandler"],
  ["node", "createNodeHandler"],
])("a server from busmap/%s bundles only the check of the routes option", (entry, name) => {
  expect(routeFilesIn(entry, name)).toEqual(["contract/routes/routes.ts"]);
});

it("only routesOf brings the router", () => {
  const router = "transports/http/routes/router.ts";
  expect(routeFilesIn("contract", "routesOf")).toContain(router);
  expect(routeFilesIn("contract", "defineContract, schemasOf, toOpenApi")).not.toContain(router);
});
