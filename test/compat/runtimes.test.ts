import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { beforeAll, expect, inject, it, onTestFinished } from "vitest";
import { findProgram } from "../find-program.js";
import { serveFetch } from "../transports/http/servers.js";
import { COMPILERS, createProject, fixture, tool } from "./support.js";

const EXPECTED = "Zoë true 7 TIMEOUT";
const project = createProject();
let handler;

beforeAll(async () => {
  await project.install(inject("tarball"));
  project.write({ "smoke.ts": fixture("smoke.ts") });
  await project.compile(COMPILERS[1][1], ["smoke.ts"]);
  ({ handler } = await import(pathToFileURL(`${project.folder}/smoke.js`).href));
});

// Bun and Deno get the TypeScript, and so compile the decorators themselves.
it.each([
  ["Node 20", "node20/bin/node", [], "js"],
  ["Node 24", "node24/bin/node", [], "js"],
  ["Bun", ".bin/bun", [], "ts"],
  ["Deno", ".bin/deno", ["run", "--allow-net=127.0.0.1"], "ts"],
])("%s serves a call, and calls a loopback server", async (_, runtime, flags, extension) => {
  const url = await serveFetch(handler);
  project.write({
    "main.js": `import { smoke } from "./smoke.${extension}";\nconsole.log(await smoke(), await smoke("${url}"));`,
  });
  expect(await project.run(tool(runtime), ...flags, "main.js")).toBe(`${EXPECTED} ${EXPECTED}\n`);
});

it("Chromium does too, under a policy that forbids eval", async () => {
  const contents = `import { smoke } from "./smoke.js";
let evalWas = "allowed";
try { (0, eval)("1"); } catch { evalWas = "blocked"; }
const show = (text) => { document.body.innerHTML = "<output></output>"; document.body.firstChild.textContent = text; };
Promise.all([smoke(), smoke("/rpc"), evalWas]).then((results) => show(results.join(" | ")), show);`;
  const [script] = buildSync({
    stdin: { contents, resolveDir: project.folder },
    bundle: true,
    minify: true,
    write: false,
  }).outputFiles;
  const pages = {
    "/": ['<body><script src="/app.js"></script>', "text/html"],
    "/app.js": [script.text, "text/javascript"],
  };
  const origin = await serveFetch((request) => {
    const [body, type] = pages[new URL(request.url).pathname] ?? [];
    const headers = {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy": "default-src 'self'",
    };
    return body ? new Response(body, { headers }) : handler(request);
  });

  const browser = await chromium.launch({
    executablePath: findProgram("chromium", "CHROMIUM"),
    args: ["--disable-quic"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  expect(await page.textContent("output")).toBe(`${EXPECTED} | ${EXPECTED} | blocked`);
});
