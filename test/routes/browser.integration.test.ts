import { createNodeHandler } from "busmap/node";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { launchBrowser } from "../browser.js";
import { listen } from "../transports/http/servers.js";
import { AT, createBlog, routes } from "./blog.js";

const browser = await launchBrowser();
afterAll(() => browser.close());

/** Serves the blog with an empty page at its root, and records the status of each POST. */
async function serveBlog() {
  const blog = createBlog();
  const statuses = [];
  const handler = createNodeHandler(blog.gateway, { routes });
  const origin = await listen(async (request, response) => {
    if (request.url === "/") return response.end();
    await handler(request, response);
    if (request.method === "POST") statuses.push(response.statusCode);
  });
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  return { ...blog, origin, page, statuses };
}

it("EventSource reads a GET stream to its end or its failure, and closing it aborts the call", async () => {
  const { origin, page, aborted } = await serveBlog();
  await page.goto(origin);
  const readUntil = (slug, last) =>
    page.evaluate(
      ([slug, last]) =>
        new Promise((resolve) => {
          const source = new EventSource(`/api/articles/${slug}/changes`);
          const events = [];
          for (const type of ["message", "end", "error"])
            source.addEventListener(type, ({ data }) => {
              events.push([type, data && JSON.parse(data)]);
              if (type === "message" && last !== type) return;
              source.close();
              resolve(events);
            });
        }),
      [slug, last],
    );

  const item = ["message", { at: AT }];
  expect(await readUntil("a")).toEqual([item, ["end", null]]);
  expect(await readUntil("missing")).toMatchObject([item, ["error", { code: "NOT_FOUND" }]]);
  expect(await readUntil("endless", "message")).toEqual([item]);
  await aborted;
});

it("a POST with no body runs from the server's own page, and not from another origin's", async () => {
  const { origin, page, calls, statuses } = await serveBlog();
  const post = (body) =>
    page.evaluate(
      async ([url, body]) => void (await fetch(url, { method: "POST", mode: "no-cors", body })),
      [`${origin}/api/articles/a/likes`, body],
    );

  await page.goto(await listen((_, response) => response.end()));
  for (const body of [undefined, "", "{}"]) await post(body);
  expect([statuses, calls]).toEqual([[415, 415, 415], []]);

  await page.goto(origin);
  await post();
  expect(calls).toEqual([["article.like", { slug: "a" }]]);
});
