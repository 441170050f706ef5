import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { beforeAll, expect, inject, it, onTestFinished } from "vitest";
import { launchBrowser } from "../browser.js";
import { serveFetch } from "../transports/http/servers.js";
import { compilerOf, createProject, fixtures, SMOKED, tool, VISITED } from "./support.js";

const BUN = ["Bun", ".bin/bun", []];
const DENO = ["Deno", ".bin/deno", ["run", "--allow-net=127.0.0.1", "--allow-read=."]];
const EXPECTED = [SMOKED, SMOKED, VISITED, VISITED];

const project = createProject();
const handlers = {};

beforeAll(async () => {
  await project.install(inject("tarball"));
  project.write(fixtures("smoke.ts", "schema.ts", "school.ts", "own-server.js", "worker.js"));
  await project.compile(compilerOf("5.9"), ["smoke.ts", "school.ts"]);
  for (const name of ["smoke", "school"])
    handlers[name] = (await import(pathToFileURL(`${project.folder}/${name}.js`).href)).handler;
});

const answer = (request) => handlers[new URL(request.url).pathname.split("/")[1]](request);

/** Defines `calls()`, which runs each fixture in its own process and against a server. */
const callsTo = (origin, extension) => `import { httpTransport } from "busmap/http";
import { overPort, visit } from "./school.${extension}";
import { smoke } from "./smoke.${extension}";
const calls = async () => [
  await smoke(),
  await smoke("${origin}/smoke"),
  await overPort(),
  await visit(httpTransport({ url: "${origin}/school" })),
];`;

// Bun and Deno get the TypeScript, and so compile the decorators themselves.
it.each([
  ["Node 20", "node20/bin/node", [], "js"],
  ["Node 24", "node24/bin/node", [], "js"],
  [...BUN, "ts"],
  [...DENO, "ts"],
])("%s serves calls, and calls a port and a server", async (_, runtime, flags, extension) => {
  const calls = callsTo(await serveFetch(answer), extension);
  project.write({ "main.js": `${calls}\nconsole.log(JSON.stringify(await calls()));` });
  expect(JSON.parse(await project.run(tool(runtime), ...flags, "main.js"))).toEqual(EXPECTED);
});

it.each([BUN, DENO])(
  "%s serves from a worker and its own server, which aborts only a call that was left",
  async (_, runtime, flags) => {
    expect(JSON.parse(await project.run(tool(runtime), ...flags, "own-server.js"))).toEqual({
      served: VISITED,
      inWorker: VISITED,
      aborted: {
        "finished.call": false,
        "finished.stream": false,
        "left.call": true,
        "left.flood": true,
      },
    });
  },
);

function bundle(contents) {
  const stdin = { contents, resolveDir: project.folder };
  return buildSync({ stdin, bundle: true, minify: true, write: false }).outputFiles[0].text;
}

it("Chromium makes the same calls and one to a worker, under a policy that forbids eval", async () => {
  const app = `${callsTo("", "js")}
import { portTransport } from "busmap/port";
let evalWas = "allowed";
try { (0, eval)("1"); } catch { evalWas = "blocked"; }
globalThis.results = Promise.all([calls(), visit(portTransport(new Worker("/worker.js"))), evalWas]);`;
  const pages = {
    "/": ['<link rel="icon" href="/"><script src="/app.js"></script>', "text/html"],
    "/app.js": [bundle(app), "text/javascript"],
    "/worker.js": [bundle('import "./worker.js";'), "text/javascript"],
  };
  const origin = await serveFetch((request) => {
    const [body, type] = pages[new URL(request.url).pathname] ?? [];
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": "default-src 'self'",
    };
    return body ? new Response(body, { headers }) : answer(request);
  });

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  expect(await page.evaluate(() => globalThis.results)).toEqual([EXPECTED, VISITED, "blocked"]);
});
