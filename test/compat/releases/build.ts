import { existsSync, mkdirSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { inject } from "vitest";
import { root, run } from "../../processes.js";

const git = async (...args) => (await run("git", args)).trim();

/** Never true of a full clone, where a commit that is missing is a mistake in the list. */
export async function lacksHistory(commit) {
  if (!existsSync(`${root}.git`)) return true;
  if ((await git("rev-parse", "--is-shallow-repository")) === "false") return false;
  return git("cat-file", "-e", commit).then(
    () => false,
    () => true,
  );
}

/** All that busmap exports to a program in `folder`, and that program's own NATS client. */
function load(folder) {
  const require = createRequire(join(folder, "package.json"));
  const entries = Object.keys(require("busmap/package.json").exports)
    .filter((path) => !["./package.json", "./editor"].includes(path))
    .map((path) => require(`busmap${path.slice(1)}`));
  const { connect } = require("@nats-io/transport-node");
  const { version } = require("busmap/package.json");
  return Object.assign({ folder, version, connect, main: require.resolve("busmap") }, ...entries);
}

/**
 * Builds a commit from its own lockfile, as `released`. `current` is a project inside it, with the
 * release's programs and dependencies and today's tarball: a user who upgraded busmap alone.
 */
export async function buildRelease(commit) {
  const folder = mkdtempSync(join(inject("scratch"), "release-"));
  const archive = join(folder, "source.tar");
  await git("archive", "--output", archive, commit);
  await run("tar", ["-xf", archive], { cwd: folder });
  await run("npm", ["ci", "--prefer-offline", "--ignore-scripts", "--no-audit"], { cwd: folder });
  await run("npm", ["run", "build", "--", "--no-dts"], { cwd: folder });

  const upgraded = join(folder, "upgraded");
  const installed = join(upgraded, "node_modules/busmap");
  mkdirSync(installed, { recursive: true });
  writeFileSync(join(upgraded, "package.json"), '{ "name": "upgraded", "type": "module" }');
  const programs = ["examples", "type-tests", "test", "tsconfig.json"];
  await run("tar", ["-xf", archive, ...programs], { cwd: upgraded });
  await run("tar", ["-xzf", inject("tarball"), "--strip-components=1"], { cwd: installed });
  // The tests of 0.2.0 look for busmap's entry points in its source folder.
  const entries = join(folder, "src/entries");
  mkdirSync(join(upgraded, "src/entries"), { recursive: true });
  for (const file of existsSync(entries) ? readdirSync(entries) : []) {
    const built = join(installed, "dist", file.replace(/ts$/, "js"));
    writeFileSync(join(upgraded, "src/entries", file), `export * from ${JSON.stringify(built)};`);
  }

  return { released: load(folder), current: load(upgraded) };
}
