import { existsSync, readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, inject, it, onTestFinished } from "vitest";
import { root, run } from "../processes.js";
import { compilerOptions, school } from "../tools/projects.js";
import { startNats } from "../transports/nats/nats-server.js";
import { startTsserver } from "./editors.js";
import {
  COMPILERS,
  compilerOf,
  createProject,
  fixtures,
  pinned,
  SMOKED,
  tool,
  VISITED,
} from "./support.js";

const FORMATS = ["module", "commonjs"];
const WITHOUT_NODE_TYPES = ["core.ts", "smoke.ts", "schema.ts", "school.ts", "node.ts", "nats.ts"];
const PEERS = [
  "@nats-io/transport-node",
  "@nats-io/nats-core",
  "@nats-io/jetstream",
  "@types/node",
  "typescript",
];

const inBothFormats = (names) => FORMATS.flatMap((type) => names.map((name) => `${type}/${name}`));

/** A project with a folder of the fixtures for each module format. */
function createConsumer() {
  const project = createProject();
  for (const type of FORMATS) {
    const files = { ...fixtures(...WITHOUT_NODE_TYPES, "on-node.ts"), "package.json": { type } };
    project.write(files, type);
  }
  // With the flag, a CommonJS program cannot get away with loading an ES module.
  const node = (...args) => project.run("node", "--no-experimental-require-module", ...args);
  return { ...project, node };
}

it("the fixtures import every entry point", () => {
  const { exports } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
  const code = Object.values(fixtures(...WITHOUT_NODE_TYPES)).join("");
  const unused = Object.keys(exports).filter((path) => !code.includes(`"busmap${path.slice(1)}"`));
  expect(unused).toEqual(["./editor", "./package.json"]);
});

describe("the tarball, without the optional peers", () => {
  const project = createConsumer();
  beforeAll(() => project.install(inject("tarball")));

  it("installs nothing else", () => {
    expect(
      readdirSync(`${project.folder}/node_modules`, { recursive: true }).filter((path) =>
        path.endsWith("package.json"),
      ),
    ).toEqual(["busmap/package.json", "busmap/editor/package.json"]);
  });

  describe.each(COMPILERS)("on TypeScript %s", (_, compiler) => {
    it("compiles under nodenext with no Node types, and runs from ESM and CJS", async () => {
      await project.compile(compiler, inBothFormats(WITHOUT_NODE_TYPES), {
        lib: ["es2022", "dom"],
      });
      for (const type of FORMATS) {
        const program = `import { area } from "./${type}/core.js";
import { smoke } from "./${type}/smoke.js";
import { overPort } from "./${type}/school.js";
import { listener } from "./${type}/node.js";
console.log(await area, await smoke(), await overPort(), typeof listener);`;
        project.write({ "main.js": program });
        expect(await project.node("main.js")).toBe(`9 ${SMOKED} ${VISITED} function\n`);
      }
    });

    it("compiles under bundler resolution", async () => {
      const files = WITHOUT_NODE_TYPES.map((name) => `module/${name}`);
      const options = { module: "esnext", moduleResolution: "bundler", noEmit: true };
      expect(await project.compile(compiler, files, options)).toBe("");
    });

    it("compiles the core with neither DOM nor Node types", async () => {
      const options = { lib: ["es2020"], noEmit: true };
      expect(await project.compile(compiler, inBothFormats(["core.ts"]), options)).toBe("");
    });
  });
});

it.for(["the tarball", "a git URL"])(
  "from %s, compiles with Node's types alone, calls through every entry point from ESM and CJS, and runs the tools",
  async (source, { skip }) => {
    const isGit = source === "a git URL";
    skip(isGit && !existsSync(`${root}.git`), "This is not a git checkout.");
    const project = createConsumer();
    await project.install(isGit ? `git+file://${root}` : inject("tarball"), ...PEERS.map(pinned));
    expect(existsSync(`${project.folder}/node_modules/busmap/src`)).toBe(false);
    // The NATS client's own declarations fail under exactOptionalPropertyTypes.
    const options = { lib: ["esnext"], types: ["node"], exactOptionalPropertyTypes: false };
    await project.compile(compilerOf("5.9"), inBothFormats(["on-node.ts"]), options);

    const nats = await startNats();
    onTestFinished(nats.stop);
    for (const type of FORMATS) {
      expect(await project.node(`${type}/on-node.js`, nats.url)).toBe(
        `9 ${SMOKED} ${VISITED}\n${VISITED}\n42\n`,
      );
    }

    const plugins = [{ name: "busmap/editor" }];
    const tsconfig = { compilerOptions: { ...compilerOptions, plugins } };
    project.write({ ...school, "tsconfig.json": tsconfig }, "school");
    expect(await project.run("npx", "--no", "--", "busmap", "check", "-p", "school")).toContain(
      "0 errors",
    );
    const tsserver = `${project.folder}/node_modules/typescript/bin/tsserver`;
    const editor = await startTsserver(tsserver, `${project.folder}/school`);
    onTestFinished(editor.stop);
    expect(await editor.definition("main.ts", 'send("room.¦book"')).toMatchObject([
      { file: "maps.ts", text: "book" },
    ]);
  },
);

it("passes publint", async () => {
  expect(await run(tool(".bin/publint"), ["run", inject("tarball"), "--strict"])).toContain(
    "All good",
  );
});

it("passes are-the-types-wrong", async () => {
  expect(await run(tool(".bin/attw"), [inject("tarball")])).toContain("No problems found");
});
