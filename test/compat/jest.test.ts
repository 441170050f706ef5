// Jest's jsdom environment has no TextEncoder, TextDecoder, fetch or Response.
import { readFileSync } from "node:fs";
import { expect, inject, it } from "vitest";
import { root } from "../processes.js";
import { createProject, pinned, tool } from "./support.js";

const { exports } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
const ENTRY_POINTS = Object.keys(exports)
  .filter((path) => path !== "./package.json")
  .map((path) => path.replace(".", "busmap"));

// The NATS client, which busmap/nats imports, makes its own TextEncoder as it loads.
const TESTS = `
test.each(${JSON.stringify(ENTRY_POINTS)})("%s", (name) => {
  jest.isolateModules(() => {
    if (name === "busmap/nats") {
      const { TextDecoder, TextEncoder } = require("node:util");
      Object.assign(globalThis, { TextDecoder, TextEncoder });
      require("@nats-io/jetstream");
      delete globalThis.TextDecoder;
      delete globalThis.TextEncoder;
    }
    expect([typeof TextDecoder, typeof TextEncoder]).toEqual(["undefined", "undefined"]);
    expect(require(name)).toBeTruthy();
  });
});`;

it("every entry point can be imported in Jest under jsdom", async () => {
  const project = createProject();
  await project.install(
    inject("tarball"),
    pinned("@nats-io/nats-core"),
    pinned("@nats-io/jetstream"),
  );
  project.write({
    "imports.test.cjs": TESTS,
    "jest.config.json": {
      testEnvironment: tool("jest-environment-jsdom"),
      testMatch: ["<rootDir>/imports.test.cjs"],
      transform: {},
    },
  });
  const report = await project.run(
    process.execPath,
    tool("jest/bin/jest.js"),
    "--json",
    "--no-cache",
  );
  expect(JSON.parse(report)).toMatchObject({ success: true, numPassedTests: ENTRY_POINTS.length });
});
