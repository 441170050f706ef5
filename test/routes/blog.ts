import { createBus } from "busmap";
import { defineContract, routesOf, schemasOf, streamOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { z } from "zod";
import { deferred } from "../support.js";

const Slug = z.object({ slug: z.string() });
const Draft = z.object({ title: z.string().min(1), tags: z.array(z.string()).default([]) });
const Article = Draft.extend({ slug: z.string(), at: z.date() }).meta({ id: "Article" });
const Search = z.object({
  limit: z.number().default(20).describe("The most articles to return"),
  author: z.string().optional(),
  draft: z.boolean().optional(),
  id: z.array(z.int()).optional(),
});
const missing = { NOT_FOUND: Slug };

export const contract = defineContract({
  article: {
    get: { route: "GET /articles/:slug", payload: Slug, result: Article, errors: missing },
    feed: { route: "GET /articles/feed", result: z.array(z.string()) },
    list: { route: "GET /articles", payload: Search, result: Search },
    add: {
      route: "POST /articles",
      status: 201,
      payload: Draft,
      result: Article,
      errors: { TAKEN: null },
    },
    edit: {
      route: "PATCH /articles/:slug",
      payload: Slug.extend({ title: z.string().optional(), rank: z.number().optional() }),
      result: z.unknown(),
    },
    delete: { route: "DELETE /articles/:slug", payload: Slug },
    like: { route: "POST /articles/:slug/likes", payload: Slug, result: z.string() },
    watch: {
      route: "GET /articles/:slug/changes",
      payload: Slug,
      result: streamOf(z.object({ at: z.date() })),
      errors: missing,
    },
    count: { result: z.number() },
  },
  "tag.replace": { route: "PUT /tags", payload: z.array(z.string()), result: z.array(z.string()) },
  "index.rebuild": { route: "POST /index", status: 202 },
  "vault.open": { route: "POST /vault", result: z.string() },
});

export const only = ["article.*", "tag.*", "index.*"];
export const status = { NOT_FOUND: 404, TAKEN: 409 };
export const routes = routesOf(contract, { base: "/api" });
export const AT = "2020-01-02T00:00:00.000Z";

/** The error format of the RealWorld API. */
export const errors = {
  schema: z.object({ errors: z.object({ body: z.array(z.string()) }) }).meta({ id: "Problem" }),
  format: ({ code, message }) => ({
    status: code === "INVALID_PAYLOAD" ? 422 : undefined,
    body: { errors: { body: [code, message] } },
  }),
};

/** The slugs `missing`, `crash`, `unsendable` and `endless` choose what a handler does. */
export function createBlog(options = {}) {
  const calls = [];
  const reported = [];
  const started = deferred();
  const aborted = deferred();
  const bus = createBus();
  bus.use((call, next) => {
    calls.push([call.name, call.payload]);
    return next();
  });
  const untilAborted = ({ signal }) => {
    signal.addEventListener("abort", aborted.resolve);
    started.resolve();
    return aborted.promise;
  };
  bus.module("article", {
    get({ slug }, call) {
      if (slug === "missing") throw call.fail("NOT_FOUND", { slug });
      if (slug === "crash") throw new Error("the password is swordfish");
      if (slug === "unsendable") return { slug, run() {} };
      if (slug === "endless") return untilAborted(call);
      return { slug, title: "Café", tags: [], at: new Date(AT) };
    },
    feed: () => ["feed"],
    list: (search) => search,
    add(draft, call) {
      if (draft.title === "taken") throw call.fail("TAKEN");
      return { ...draft, slug: "new", at: new Date(AT) };
    },
    edit: (changes) => changes,
    delete() {},
    like: ({ slug }) => slug,
    watch({ slug }, call) {
      const ended = slug === "endless" && untilAborted(call);
      return (async function* () {
        yield { at: new Date(AT) };
        await ended;
        if (slug === "missing") throw call.fail("NOT_FOUND", { slug });
      })();
    },
    count: () => 3,
  });
  bus.handle("tag.replace", (tags) => tags);
  bus.handle("index.rebuild", () => {});
  bus.handle("vault.open", () => "gold");
  const gateway = createGateway(bus, {
    expose: schemasOf(contract, only),
    onError: (error) => reported.push(error),
    ...options,
  });
  return { bus, gateway, calls, reported, started: started.promise, aborted: aborted.promise };
}
