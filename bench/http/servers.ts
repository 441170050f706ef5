import type { RequestListener } from "node:http";
import { z } from "zod";
import type { Contestant } from "./index.js";

const Student = z.object({ id: z.number(), name: z.string() });
type Student = z.infer<typeof Student>;

const add = ({ id, name }: Student): Student => ({ id: id + 1, name });

async function createStudentGateway() {
  const { createBus } = await import("busmap");
  const { createGateway } = await import("busmap/gateway");
  const bus = createBus<{ "student.add": { payload: Student; result: Student } }>();
  bus.handle("student.add", add);
  return createGateway(bus, { expose: { "student.add": Student } });
}

/** Each imports its own library, as Hono's adapter replaces globals. */
export const LISTENERS: Record<Contestant, () => Promise<RequestListener>> = {
  "bare node:http": async () => (request, response) => {
    const chunks: Buffer[] = [];
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => {
      const student = Student.parse(JSON.parse(Buffer.concat(chunks).toString()));
      response.setHeader("content-type", "application/json");
      response.end(JSON.stringify(add(student)));
    });
  },

  async "busmap, `createNodeHandler`"() {
    const { createNodeHandler } = await import("busmap/node");
    return createNodeHandler(await createStudentGateway());
  },

  async "busmap, `createHttpHandler` on @hono/node-server"() {
    const { getRequestListener } = await import("@hono/node-server");
    const { createHttpHandler } = await import("busmap/http");
    return getRequestListener(createHttpHandler(await createStudentGateway()));
  },

  async Hono() {
    const { getRequestListener } = await import("@hono/node-server");
    const { Hono } = await import("hono");
    const app = new Hono().post("/student.add", async (context) =>
      context.json(add(Student.parse(await context.req.json()))),
    );
    return getRequestListener(app.fetch);
  },

  async oRPC() {
    const { os } = await import("@orpc/server");
    const { RPCHandler } = await import("@orpc/server/node");
    const student = { add: os.input(Student).handler(({ input }) => add(input)) };
    const handler = new RPCHandler({ student });
    return (request, response) => handler.handle(request, response);
  },

  async tRPC() {
    const { initTRPC } = await import("@trpc/server");
    const { createHTTPHandler } = await import("@trpc/server/adapters/standalone");
    const { router, procedure } = initTRPC.create();
    const student = router({ add: procedure.input(Student).mutation(({ input }) => add(input)) });
    return createHTTPHandler({ router: router({ student }) });
  },
};
