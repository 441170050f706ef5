import { existsSync, readdirSync, statSync } from "node:fs";
import { beforeAll, describe, expect, inject, it, onTestFinished } from "vitest";
import { generate } from "../../bench/types/generate.js";
import { root, run } from "../processes.js";
import { startNats } from "../transports/nats/nats-server.js";
import { COMPILERS, createProject, fixture, pinned, tool } from "./support.js";

const [, [, CURRENT]] = COMPILERS;
const print = (file, call) => [
  "-e",
  `import("./${file}").then((exports) => exports.${call}).then(console.log)`,
];

/** Each fixture as an ES module and as CommonJS. */
const inBothFormats = (...names) =>
  Object.fromEntries(
    names.flatMap((name) =>
      ["mts", "cts"].map((format) => [`${name}.${format}`, fixture(`${name}.ts`)]),
    ),
  );

describe("the tarball, without the optional peers", () => {
  const project = createProject();
  const files = inBothFormats("core", "smoke", "nats");

  beforeAll(async () => {
    await project.install(inject("tarball"));
    project.write(files);
  });

  it("installs nothing else", () => {
    expect(
      readdirSync(`${project.folder}/node_modules`, { recursive: true }).filter((path) =>
        path.endsWith("package.json"),
      ),
    ).toEqual(["busmap/package.json"]);
  });

  describe.each(COMPILERS)("on TypeScript %s", (_, compiler) => {
    it("compiles under nodenext, and runs from ESM and CJS", async () => {
      await project.compile(compiler, Object.keys(files), { lib: ["es2022", "dom"] });
      for (const format of ["mjs", "cjs"]) {
        expect(
          await project.run(
            "node",
            "--no-experimental-require-module",
            ...print(`core.${format}`, "area"),
          ),
        ).toBe("9\n");
        expect(
          await project.run(
            "node",
            "--no-experimental-require-module",
            ...print(`smoke.${format}`, "smoke()"),
          ),
        ).toBe("Zoë true 7 TIMEOUT\n");
      }
    });

    it("compiles under bundler resolution", async () => {
      const options = { module: "esnext", moduleResolution: "bundler", noEmit: true };
      expect(await project.compile(compiler, ["core.mts", "smoke.mts", "nats.mts"], options)).toBe(
        "",
      );
    });

    it("compiles the core with neither DOM nor Node types", async () => {
      expect(
        await project.compile(compiler, ["core.mts", "core.cts"], {
          lib: ["es2020"],
          noEmit: true,
        }),
      ).toBe("");
    });
  });
});

it("the tarball with its peers compiles with Node's types alone, and reaches NATS from ESM and CJS", async () => {
  const nats = await startNats();
  onTestFinished(nats.stop);
  const project = createProject();
  const files = inBothFormats("nats", "smoke");
  project.write(files);
  const peers = [
    "@nats-io/transport-node",
    "@nats-io/nats-core",
    "@nats-io/jetstream",
    "@types/node",
  ];
  await project.install(inject("tarball"), ...peers.map(pinned));
  await project.compile(CURRENT, Object.keys(files), { lib: ["esnext"], types: ["node"] });
  for (const format of ["mjs", "cjs"]) {
    const program = `import { connect } from "@nats-io/transport-node";
import { overNats } from "./nats.${format}";
const connection = await connect({ servers: "${nats.url}" });
console.log(await overNats(connection).finally(() => connection.close()));`;
    project.write({ "main.js": program });
    expect(await project.run("node", "main.js")).toBe("42\n");
  }
});

describe("a library with a 1,000-command bus, installed by pnpm", () => {
  const project = createProject();
  const files = {
    ...generate("busmap nested handle", 1000),
    "events.ts":
      'import { createBus } from "busmap";\nexport const events = createBus<{}, { "a.b": number }>();',
    // Nothing of busmap is in scope here.
    "indirect.ts":
      'import { bus } from "./app.js";\nexport const app = { bus, outcome: bus.trySend("m0.c0", { id: 1, field0: "" }), remove: bus.use((_, next) => next()) };',
    "library.ts": fixture("library.ts"),
  };

  beforeAll(async () => {
    project.write(files);
    await project.run(
      tool(".bin/pnpm"),
      "add",
      inject("tarball"),
      "--store-dir",
      `${inject("scratch")}/store`,
    );
  });

  it.each(COMPILERS)("emits small declarations on TypeScript %s", async (version, compiler) => {
    await project.compile(compiler, Object.keys(files), {
      declaration: true,
      emitDeclarationOnly: true,
      outDir: version,
      rootDir: ".",
    });
    expect(statSync(`${project.folder}/${version}/indirect.d.ts`).size).toBeLessThan(3000);
  });
});

it("installs from a git URL", async () => {
  const project = createProject();
  project.write(inBothFormats("core"));
  await project.install(`git+file://${root}`);
  expect(existsSync(`${project.folder}/node_modules/busmap/src`)).toBe(false);
  await project.compile(CURRENT, ["core.mts"]);
  expect(await project.run("node", ...print("core.mjs", "area"))).toBe("9\n");
});

it("passes publint", async () => {
  expect(await run(tool(".bin/publint"), ["run", inject("tarball"), "--strict"])).toContain(
    "All good",
  );
});

it("passes are-the-types-wrong", async () => {
  expect(await run(tool(".bin/attw"), [inject("tarball")])).toContain("No problems found");
});
