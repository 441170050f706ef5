import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, inject, it, onTestFinished } from "vitest";
import { launchBrowser } from "../browser.js";
import { root } from "../processes.js";
import { compilerOptions, school } from "../tools/projects.js";
import { compilerOf, createProject, tool } from "./support.js";

const project = createProject();
beforeAll(() => project.install(inject("tarball")));

/** Writes an app in a folder of its own, with the named compilers installed for it. */
function createApp(name, files, compilers) {
  const folder = join(project.folder, name);
  project.write({ ...files, "tsconfig.json": { compilerOptions } }, name);
  for (const [installedAs, version] of Object.entries(compilers)) {
    const link = join(folder, "node_modules", installedAs);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(compilerOf(version), "../.."), link);
  }
  const command = join(project.folder, "node_modules/.bin/busmap");
  const env = { ...process.env, NODE_PATH: "" };
  const busmap = (...args) => spawnSync(command, args, { cwd: folder, env, encoding: "utf8" });
  return { folder, busmap };
}

describe("the command", () => {
  it.each([
    ["5.4", { typescript: "5.4" }],
    ["7, beside the old API", { typescript: "7", "@typescript/typescript6": "6" }],
  ])("checks and renames with TypeScript %s", (title, compilers) => {
    const { folder, busmap } = createApp(title, school, compilers);
    expect(busmap("check")).toMatchObject({ status: 0, stderr: "" });
    expect(busmap("rename", "mail.post", "mail.send")).toMatchObject({ status: 0, stderr: "" });
    expect(readFileSync(join(folder, "handlers.ts"), "utf8")).toContain("send: (text) => text");

    for (const file of ["app.ts", "main.ts"]) rmSync(join(folder, file));
    project.write({ "app.ts": school["app.ts"].replace(/bus\.fallback.*/, "") }, title);
    expect(busmap("check")).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^maps\.ts:\d+:14: error: "canteen\.menu" has no handler/m),
    });
  });

  it.each([
    ["no compiler", {}, "npm install --save-dev typescript@6\n"],
    [
      "only 7",
      { typescript: "7" },
      "npm install --save-dev typescript@npm:@typescript/typescript6 @typescript/native@npm:typescript@7\n",
    ],
  ])("exits with 2 and advice, given %s", (title, compilers, advice) => {
    expect(createApp(title, school, compilers).busmap("check")).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(advice),
    });
  });

  it("does not advise TypeScript 7 to a project whose compiler is too old", () => {
    const old = { "node_modules/typescript/index.js": 'exports.version = "5.3.3";' };
    const { stderr } = createApp("too old", { ...school, ...old }, {}).busmap("check");
    expect(stderr).toContain("needs TypeScript 5.4 or later");
  });

  it("runs after its advice for TypeScript 7 is followed, and tsc is still 7", async () => {
    const app = createProject();
    app.write({ "tsconfig.json": {}, "main.ts": "export {};" });
    await app.install(inject("tarball"), "typescript@7");
    const { stderr } = spawnSync("npx", ["busmap", "check"], { cwd: app.folder, encoding: "utf8" });
    await app.run("sh", "-ec", stderr.match(/npm install .*/)[0]);
    expect(await app.run("npx", "busmap", "check")).toContain("There is nothing to check");
    expect(await app.run("npx", "tsc", "--version")).toMatch(/^Version 7\./);
  });
});

it("Mermaid draws the manual's graph, and shows any name as text", async () => {
  const names = [
    ...['say "hi"', "<img src=x onerror=alert(1)>", "a & b; #35; &amp;", "`code` **bold** _it_"],
    ...["end", "]) --> x[(", "%%{init: {}}%%", "$$x$$", "fa:fa-user", "direction TB", "学生 😀"],
    ...["a_b", "a-b", "1", "- item", "\\n", "style x fill:#f00;"],
  ]
    .map((name) => name.replaceAll("*", ""))
    .map((name) => `${name}.${name}`);
  const entries = names.map((name) => `${JSON.stringify(name)}: { result: unknown }`);
  const main = `import { createBus } from "busmap";
const bus = createBus<{ ${entries.join("; ")} }>();
bus.handle(${JSON.stringify(names[0])}, () => bus.send(${JSON.stringify(names[1])}));`;
  const { stdout } = createApp("names", { "main.ts": main }, { typescript: "5.9" }).busmap("graph");
  const manual = readFileSync(`${root}docs/finding-your-way.md`, "utf8");

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ path: tool("mermaid/dist/mermaid.min.js") });
  const draw = (source) =>
    page.evaluate(async (text) => {
      document.body.innerHTML = (await mermaid.render("graph", text)).svg;
      const textsOf = (selector) =>
        [...document.querySelectorAll(selector)].map(({ textContent }) => textContent).sort();
      const edges = document.querySelectorAll(".flowchart-link").length;
      return { modules: textsOf(".cluster-label"), members: textsOf(".node"), edges };
    }, source);

  const halves = names.map((name) => name.split(".")[0]).sort();
  expect(await draw(stdout)).toEqual({ modules: halves, members: halves, edges: 1 });
  const [, shop] = manual.match(/^```mermaid\n(.*?)^```/ms);
  expect((await draw(shop)).edges).toBe(shop.match(/->\|/g).length);
});
