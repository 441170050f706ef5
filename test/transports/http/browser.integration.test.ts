import { createNodeHandler } from "busmap/node";
import { buildSync } from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { launchBrowser } from "../../browser.js";
import { root } from "../../processes.js";
import { createService } from "../call-sites.js";
import { listen } from "./servers.js";

// Only a browser repeats a request after 408, and only on a connection that it has used before.
it("in Chromium, a declared error runs once and arrives as itself at every status", async () => {
  const status = {};
  for (let code = 400; code < 600; code++)
    if (code < 432 || code % 100 < 12) status[`E${code}`] = code;
  const runs = [];
  const { bus, gateway } = createService();
  bus.handle("student.fail", (code, call) => {
    runs.push(code);
    throw call.fail(code);
  });
  const handler = createNodeHandler(gateway, { status });
  const origin = await listen((request, response) =>
    request.method === "GET" ? response.end() : handler(request, response),
  );

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  const entryPoints = [`${root}src/entries/http.ts`];
  const built = buildSync({ entryPoints, bundle: true, globalName: "busmap", write: false });
  await page.addScriptTag({ content: built.outputFiles[0].text });

  const codes = Object.keys(status);
  const received = await page.evaluate(async (sent) => {
    const transport = globalThis.busmap.httpTransport({ url: "/" });
    const replies = [];
    for (const payload of sent)
      replies.push(await transport({ name: "student.fail", payload }).catch(String));
    return replies.map((reply) => reply.error?.code ?? reply);
  }, codes);
  expect({ received, runs }).toEqual({ received: codes, runs: codes });
});
