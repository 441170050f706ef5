// A serverless runtime stops a request's code once it has replied, unless it is asked to wait.
import { expect, inject, it } from "vitest";
import { createProject } from "./support.js";
import { startWorker } from "./workerd.js";

const WORKER = `
import { createBus, reactTo, whenIdle } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";

const mailed = [];
const bus = createBus();
bus.handle("order.place", (id, call) => call.emit("order.placed", id));
bus.handle("mail.list", () => mailed);
reactTo(bus, "order.placed", async (id, { context }) => {
  await new Promise((resolve) => setTimeout(resolve, 200));
  mailed.push(id + " from " + context.env.SENDER);
});
const answer = createHttpHandler(createGateway(bus, { expose: { "*": unchecked } }), {
  context: (_, reply) => ({ env: reply.args[0] }),
});

export default {
  async fetch(request, env, ctx) {
    const response = await answer(request, env, ctx);
    if (request.headers.has("wait")) ctx.waitUntil(whenIdle(bus));
    return response;
  },
};`;

it("on workerd, a reaction finishes under waitUntil(whenIdle(bus)), and is dropped without it", async () => {
  const project = createProject();
  await project.install(inject("tarball"));
  const url = await startWorker(project, WORKER, { bindings: { SENDER: "shop" } });
  async function post(name, payload, extra) {
    const headers = { "content-type": "application/json", ...extra };
    const response = await fetch(`${url}/${name}`, {
      method: "POST",
      headers,
      body: JSON.stringify(payload),
    });
    return (await response.json()).value;
  }

  await post("order.place", "dropped");
  await post("order.place", "awaited", { wait: "yes" });
  await expect.poll(() => post("mail.list"), { timeout: 60_000 }).toEqual(["awaited from shop"]);
});
