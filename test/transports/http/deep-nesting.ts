// Sends 10 MiB of nested arrays, which would fill the heap if they were parsed, and prints the error's code.
import { once } from "node:events";
import { createServer } from "node:http";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import express from "express";

const [kind] = process.argv.slice(2);
const DEEP = "[".repeat(5 * 2 ** 20) + "]".repeat(5 * 2 ** 20);

const gateway = createGateway(createBus(), { expose: { "a.*": unchecked } });
const handler = createNodeHandler(gateway, { maxBodyBytes: 2 ** 24 });
const answering = (type, body) => (_, response) =>
  response.writeHead(200, { "content-type": type }).end(body);

const LISTENERS = {
  request: handler,
  "request after express.text()": express().use(
    express.text({ type: "*/*", limit: "16mb" }),
    handler,
  ),
  reply: answering("application/json", `{"ok":true,"value":${DEEP}}`),
  stream: answering("text/event-stream", `data: ${DEEP}\n\n`),
};
const server = createServer(LISTENERS[kind]).listen(0, "127.0.0.1");
await once(server, "listening");
const url = `http://127.0.0.1:${server.address().port}`;

async function call() {
  if (!kind.startsWith("request"))
    return (await httpTransport({ url })({ name: "a.b" })).value.next();
  const init = { method: "POST", headers: { "content-type": "application/json" }, body: DEEP };
  throw (await (await fetch(`${url}/a.b`, init)).json()).error;
}

console.log(await call().catch((error) => error.code));
server.close();
server.closeAllConnections();
