import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { launchBrowser } from "../browser.js";
import { startTypeScript } from "../processes.js";
import { compile, createProject, tsconfig } from "./project.js";

const FILES = {
  "school-contract/package.json": JSON.stringify({
    name: "school-contract",
    type: "module",
    exports: "./dist/index.js",
  }),
  "school-contract/tsconfig.json": tsconfig({ declaration: true, outDir: "dist" }),
  "school-contract/students.ts": `
import { defineContract, streamOf } from "busmap/contract";
import { z } from "zod";
const Student = z.object({ id: z.number(), name: z.string(), year: z.number() });
export const students = defineContract({
  student: {
    add: {
      payload: z.object({ name: z.string(), year: z.number().default(1) }),
      result: Student,
      errors: { TAKEN: z.object({ id: z.number() }), CLOSED: null },
    },
    watch: { result: streamOf(Student) },
  },
});`,
  "school-contract/index.ts": `
import { type } from "arktype";
import { checkResults, defineContract, describeCommands, schemasOf, toOpenApi } from "busmap/contract";
import * as v from "valibot";
import { students } from "./students.js";
export const contract = defineContract({
  ...students,
  "room.book": { payload: v.object({ room: v.string() }), result: type({ at: "Date" }) },
});
// The type of each must be written into the declarations too.
export const expose = schemasOf(contract, ["*"]);
export const checking = checkResults(contract);
export const tools = describeCommands(students);
export const document = toOpenApi(students, { info: { title: "School", version: "1" } });`,

  "app/tsconfig.json": tsconfig({ declaration: true, outDir: "dist", types: ["node"] }),
  "app/server.ts": `
import { createServer } from "node:http";
import { createBus } from "busmap";
import type { CommandsOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { createNodeHandler } from "busmap/node";
import { checking, type contract, expose } from "school-contract";
export const bus = createBus<CommandsOf<typeof contract>>();
bus.use(checking);
bus.handle("student.add", ({ name, year }, call) => {
  if (name === "Ada") throw call.fail("TAKEN", { id: 1 });
  return { id: 2, name, year };
});
bus.handle("student.watch", async function* () {
  yield { id: 3, name: "Cy", year: 2 };
});
const handle = createNodeHandler(createGateway(bus, { expose }));
const server = createServer((request, response) =>
  request.method === "GET" ? response.end() : handle(request, response),
).listen(0, "127.0.0.1", () => console.log(JSON.stringify(server.address())));`,
  "app/browser.ts": `
import { createBus } from "busmap";
import type { ClientCommandsOf } from "busmap/contract";
import { remote } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import type { contract } from "school-contract";
export const client = createBus<ClientCommandsOf<typeof contract>>();
client.fallback("*", remote(httpTransport({ url: "/" })));
export async function visit() {
  const seen: (number | string)[] = [(await client.send("student.add", { name: "Bo" })).year];
  const taken = await client.trySend("student.add", { name: "Ada" });
  if (!taken.ok && taken.error.code === "TAKEN") seen.push(taken.error.data.id);
  for await (const { name } of await client.send("student.watch")) seen.push(name);
  return seen;
}
// @ts-expect-error
export const mistake = () => client.send("room.book", { room: 1 });`,
};

let folder;
beforeAll(async () => {
  folder = createProject("packages", FILES, ["school-contract"]);
  await compile(`${folder}/school-contract`);
  await compile(`${folder}/app`);
}, 300_000);

const bundle = (entry) =>
  build({
    entryPoints: [`${folder}/app/${entry}`],
    bundle: true,
    write: false,
    globalName: "app",
    platform: entry === "browser.ts" ? "browser" : "node",
  });

it("declarations name only busmap's entry points, and lose no type", () => {
  const files = ["school-contract/dist/index", "school-contract/dist/students", "app/dist/browser"];
  for (const file of files) {
    const declarations = readFileSync(`${folder}/${file}.d.ts`, "utf8");
    expect(declarations).toContain("student");
    expect(declarations).not.toMatch(/node_modules|busmap\/dist|\bany\b/);
  }
});

it("a client that imports only the type bundles no schema library and no server code", async () => {
  const unwanted = [
    ...[/node_modules\/zod\//, /node_modules\/valibot\//, /node_modules\/arktype\//],
    ...[/school-contract\/dist/, /function defineContract/, /function createGateway/],
    ...[/function createNodeHandler/, /function safeReply/, /function readStatuses/],
  ];
  const foundIn = async (entry) => {
    const [{ text }] = (await bundle(entry)).outputFiles;
    return unwanted.filter((pattern) => pattern.test(text));
  };
  expect(await foundIn("browser.ts")).toEqual([]);
  expect(await foundIn("server.ts")).toEqual(unwanted);
});

it("that bundle calls the server from Chromium", async () => {
  const server = await startTypeScript(`${folder}/app/dist/server.js`);
  onTestFinished(() => server.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${JSON.parse(server.greeting).port}/`);
  await page.addScriptTag({ content: (await bundle("browser.ts")).outputFiles[0].text });
  expect(await page.evaluate("app.visit()")).toEqual([1, 1, "Cy"]);
});
