import { fileURLToPath } from "node:url";
import { schemasOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { createNodeHandler } from "busmap/node";
import express, { type Express } from "express";
import type { Shop } from "./app.js";
import { contract, exposed, openApi, routes, status } from "./contract.js";

const folderOf = (file: string): string => fileURLToPath(new URL(".", import.meta.resolve(file)));

export function createServer({ bus }: Shop, shutdown?: AbortSignal): Express {
  const api = createNodeHandler(createGateway(bus, { expose: schemasOf(contract, exposed) }), {
    routes,
    status,
    shutdown,
    context: (request, reply) => ({ cookie: request.headers.cookie, replyHeaders: reply.headers }),
  });
  return express()
    .use(["/api", "/rpc"], api)
    .get("/openapi.json", (_, response) => response.json(openApi))
    .use("/busmap", express.static(folderOf("busmap")))
    .use("/viewer", express.static(folderOf("swagger-ui-dist")))
    .use(express.static(folderOf("./pages/index.html")));
}
