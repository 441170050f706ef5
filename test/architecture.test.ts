import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { root } from "./processes.js";

/** From the bottom up. A folder imports only from the rows before its own. */
const LAYERS = [
  ["errors"],
  ["types"],
  ["support"],
  ["core", "wire"],
  ["gateway", "middleware", "decorators"],
  ["contract", "transports/shared"],
  ["transports/http", "transports/nats", "transports/port"],
  ["queue"],
  ["entries", "tools"],
];
const PACKAGES = {
  tools: [
    "typescript",
    "esbuild",
    "node:buffer",
    "node:fs",
    "node:fs/promises",
    "node:module",
    "node:path",
    "node:util",
  ],
  "transports/nats": ["@nats-io/nats-core"],
  queue: ["@nats-io/nats-core", "@nats-io/jetstream"],
};

const folderOf = (path) => LAYERS.flat().find((folder) => path.startsWith(`${folder}/`));
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const files = readdirSync(`${root}src`, { recursive: true }).filter((file) => file.endsWith(".ts"));

const imports = files.flatMap((file) => {
  const code = readFileSync(`${root}src/${file}`, "utf8").replace(/^ \*.*/gm, "");
  return [...code.matchAll(/^(?:import|export) (type )?[^;=]*?from "(.+)";/gm)].map(
    ([, isType, target]) => {
      const path = target.startsWith(".") ? join(dirname(file), target) : undefined;
      return { file, target, path, isType, from: folderOf(file), to: path && folderOf(path) };
    },
  );
});
const breaking = (rule) =>
  imports.filter((each) => !rule(each)).map(({ file, target }) => `${file} imports ${target}`);

it("every file is in a layer", () => {
  expect(imports.length).toBeGreaterThan(300);
  expect(files.filter((file) => !folderOf(file))).toEqual([]);
});

it("imports point one way", () => {
  expect(breaking(({ from, to }) => !to || to === from || layerOf(to) < layerOf(from))).toEqual([]);
});

it("a package is used only where it is listed", () => {
  expect(breaking(({ path, from, target }) => path || PACKAGES[from]?.includes(target))).toEqual(
    [],
  );
});

it("the core is reached only through internal.ts", () => {
  const isAllowed = ({ from, to, path }) =>
    to !== "core" || from === "core" || from === "entries" || path === "core/internal.js";
  expect(breaking(isAllowed)).toEqual([]);
});

it("no file imports itself through others", () => {
  const importsOf = (file) =>
    imports
      .filter((each) => each.file === file && each.path && !each.isType)
      .map(({ path }) => path.replace(/\.js$/, ".ts"));
  const cleared = new Set();
  function visit(file, trail) {
    if (cleared.has(file)) return;
    expect(trail, `${[...trail, file].join(" > ")} is a cycle`).not.toContain(file);
    for (const next of importsOf(file)) visit(next, [...trail, file]);
    cleared.add(file);
  }
  for (const file of files) visit(file, []);
  expect(cleared.size).toBe(files.length);
});
