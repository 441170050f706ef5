import { readdirSync, readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { expect, it } from "vitest";
import { root } from "./processes.js";

const LAYERS = [
  ["errors"],
  ["types"],
  ["core", "schema"],
  ["middleware", "decorators", "gateway"],
  ["wire"],
  ["http", "nats"],
  ["index.ts"],
];
const PACKAGES = { wire: ["devalue"], nats: ["@nats-io/nats-core", "@nats-io/jetstream"] };

const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
const files = readdirSync(`${root}src`, { recursive: true }).filter((file) => file.endsWith(".ts"));

it("imports point one way, and only wire and nats use a package", () => {
  expect(files.length).toBeGreaterThan(50);
  const offending = files.flatMap((file) => {
    const [from] = file.split(sep);
    const code = readFileSync(`${root}src/${file}`, "utf8").replace(/^ \*.*/gm, "");
    return [...code.matchAll(/from "(.+)";/g)].flatMap(([, target]) => {
      const [to] = relative(".", join(file, "..", target)).split(sep);
      const allowed = target.startsWith(".")
        ? to === from || layerOf(to) < layerOf(from)
        : PACKAGES[from]?.includes(target);
      return allowed ? [] : `${file} imports ${target}`;
    });
  });
  expect(offending).toEqual([]);
});
