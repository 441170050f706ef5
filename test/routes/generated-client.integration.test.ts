import { routesOf, toOpenApi } from "busmap/contract";
import { createNodeHandler } from "busmap/node";
import openapiTS, { astToString } from "openapi-typescript";
import { expect, it } from "vitest";
import { compile, createProject, tsconfig } from "../contract/project.js";
import { run } from "../processes.js";
import { listen } from "../transports/http/servers.js";
import { AT, contract, createBlog, errors, only, status } from "./blog.js";
import { answerChecker } from "./document.js";

// Each annotation and each narrowing is a check of the generated types.
const programWith = (readFailure) => `
import createClient from "openapi-fetch";
import type { paths } from "./api.js";

const api = createClient<paths>({ baseUrl: process.argv[2] });
const answers: unknown[] = [];
api.use({
  async onResponse({ schemaPath: path, request, response }) {
    const { status, headers } = response;
    const [method, type] = [request.method.toLowerCase(), headers.get("content-type")];
    answers.push({ path, method, status, type, text: await response.clone().text() });
  },
});
const slug = (slug: string) => ({ params: { path: { slug } } });

const at: string | undefined = (await api.GET("/api/articles/{slug}", slug("a/b"))).data?.at;
const query = { author: "007 & é", draft: true, id: [1, 2] };
const found = (await api.GET("/api/articles", { params: { query } })).data;
const edited = (await api.PATCH("/api/articles/{slug}", { ...slug("a"), body: { rank: 1 } })).data;
await api.POST("/api/articles", { body: { title: "A", tags: [] } });
await api.POST("/api/articles", { body: { title: "taken", tags: [] } });
await api.POST("/api/articles", { body: { title: "", tags: [] } });
await api.POST("/api/articles/{slug}/likes", slug("a"));
await api.DELETE("/api/articles/{slug}", slug("a"));
await api.PUT("/api/tags", { body: ["a"] });
await api.POST("/api/index");
await api.GET("/api/articles/{slug}", slug("crash"));
await api.GET("/api/articles/{slug}/changes", { ...slug("missing"), parseAs: "text" });
const count: number | undefined = (await api.POST("/article.count", { body: {} })).data?.value;
const { error } = await api.GET("/api/articles/{slug}", slug("missing"));
const failure: string | false | undefined = ${readFailure};

console.log(JSON.stringify({ answers, read: { at, found, edited, count, failure } }));

export function mistakes() {
  // @ts-expect-error
  api.GET("/api/articles", { params: { query: { limit: "5" } } });
  // @ts-expect-error
  api.GET("/api/articles/{slug}");
  // @ts-expect-error
  api.POST("/api/articles");
  // @ts-expect-error
  api.POST("/api/vault");
}
`;

it.each([
  ["bare", undefined, 'error?.code === "NOT_FOUND" && error.data.slug', "missing", 400],
  ["formatted", errors, "error?.errors.body[0]", "NOT_FOUND", 422],
])(
  "a generated client calls the routes, with %s errors",
  async (name, errors, readFailure, failure, invalid) => {
    const routes = routesOf(contract, { base: "/api", errors });
    const document = toOpenApi(contract, {
      info: { title: "Blog", version: "1" },
      only,
      status,
      routes,
    });
    const folder = createProject(`routes-${name}`, {
      "api.ts": astToString(await openapiTS(structuredClone(document))),
      "main.ts": programWith(readFailure),
      "tsconfig.json": tsconfig({ types: ["node"] }),
    });
    await compile(folder);

    const origin = await listen(createNodeHandler(createBlog().gateway, { routes, status }));
    const { answers, read } = JSON.parse(
      await run(process.execPath, [`${folder}/main.js`, origin]),
    );
    expect(read).toEqual({
      at: AT,
      found: { limit: 20, author: "007 & é", draft: true, id: [1, 2] },
      edited: { slug: "a", rank: 1 },
      count: 3,
      failure,
    });
    const statuses = [200, 200, 200, 201, 409, invalid, 200, 204, 200, 202, 500, 200, 200, 404];
    expect(answers.map((answer) => answer.status)).toEqual(statuses);
    expect(answers.flatMap(answerChecker(document))).toEqual([]);
  },
);
