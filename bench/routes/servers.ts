import type { RequestListener } from "node:http";
import type { CommandsOf } from "busmap/contract";
import { z } from "zod";
import type { Contestant } from "./index.js";

const Search = z.object({ id: z.number(), full: z.boolean() });
const Student = z.object({ id: z.number(), name: z.string() });
/** For the contestants that leave the conversion of text to the schema. */
const TextSearch = z.object({ id: z.coerce.number(), full: z.stringbool() });

const find = ({ id, full }: z.infer<typeof Search>): z.infer<typeof Student> => ({
  id: id + 1,
  name: full ? "Ada Lovelace" : "Ada",
});

async function createSchool(schools: string[]) {
  const { createBus } = await import("busmap");
  const { routesOf, schemasOf } = await import("busmap/contract");
  const { createGateway } = await import("busmap/gateway");
  const moduleOf = (school: string) => ({
    find: { route: `GET /${school}/students/:id`, payload: Search, result: Student },
  });
  // The modules are made at run time, so one name stands for all of them in the types.
  const contract = Object.fromEntries(schools.map((school) => [school, moduleOf(school)])) as {
    school: ReturnType<typeof moduleOf>;
  };
  const bus = createBus<CommandsOf<typeof contract>>();
  for (const school of schools) bus.handle(`${school as "school"}.find`, find);
  return [
    createGateway(bus, { expose: schemasOf(contract, ["*"]) }),
    { routes: routesOf(contract) },
  ] as const;
}

/** Each serves one route for each school, and imports its own library, as Hono's adapter replaces globals. */
export const LISTENERS: Record<Contestant, (schools: string[]) => Promise<RequestListener>> = {
  async "busmap, `createNodeHandler`"(schools) {
    const { createNodeHandler } = await import("busmap/node");
    return createNodeHandler(...(await createSchool(schools)));
  },

  async "busmap, `createHttpHandler` on @hono/node-server"(schools) {
    const { getRequestListener } = await import("@hono/node-server");
    const { createHttpHandler } = await import("busmap/http");
    return getRequestListener(createHttpHandler(...(await createSchool(schools))));
  },

  async Hono(schools) {
    const { getRequestListener } = await import("@hono/node-server");
    const { Hono } = await import("hono");
    const app = new Hono();
    for (const school of schools)
      app.get(`/${school}/students/:id`, (context) =>
        context.json(find(TextSearch.parse({ ...context.req.query(), ...context.req.param() }))),
      );
    return getRequestListener(app.fetch);
  },

  async "oRPC's OpenAPI handler"(schools) {
    const { OpenAPIHandler } = await import("@orpc/openapi/node");
    const { os } = await import("@orpc/server");
    const procedures = schools.map((school) => [
      school,
      os
        .route({ method: "GET", path: `/${school}/students/{id}` })
        .input(TextSearch)
        .handler(({ input }) => find(input)),
    ]);
    const handler = new OpenAPIHandler(Object.fromEntries(procedures));
    return (request, response) => handler.handle(request, response);
  },
};
