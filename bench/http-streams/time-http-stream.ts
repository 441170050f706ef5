// One contestant's items a second. The server is this program in a second process.
import { equal } from "node:assert/strict";
import type { RequestListener } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import { os, type RouterClient, type } from "@orpc/server";
import { RPCHandler } from "@orpc/server/node";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import { createNodeHandler } from "busmap/node";
import { forkServer, serveForParent } from "../http/server-process.js";
import type { Contestant } from "./index.js";

interface Token {
  index: number;
  text: string;
}

const WARM_UP_ITEMS = 20_000;
const TIMED_ITEMS = 60_000;

const [contestant, role] = process.argv.slice(2) as [Contestant, string?];

async function* tokens(count: number): AsyncGenerator<Token> {
  for (let index = 0; index < count; index++) yield { index, text: "a few words" };
}

const router = { tokens: os.input(type<number>()).handler(({ input }) => tokens(input)) };
const bus = createBus<{ "chat.tokens": { payload: number; result: AsyncIterable<Token> } }>();

function createListener(): RequestListener {
  if (contestant === "oRPC") {
    const handler = new RPCHandler(router);
    return (request, response) => handler.handle(request, response);
  }
  bus.handle("chat.tokens", tokens);
  const gateway = createGateway(bus, { expose: { "chat.tokens": unchecked } });
  return contestant === "busmap, `createNodeHandler`"
    ? createNodeHandler(gateway)
    : getRequestListener(createHttpHandler(gateway));
}

function createCaller(url: string): (count: number) => Promise<AsyncIterable<Token>> {
  if (contestant === "oRPC")
    return createORPCClient<RouterClient<typeof router>>(new RPCLink({ url })).tokens;
  bus.fallback("chat", remote(httpTransport({ url })));
  return (count) => bus.send("chat.tokens", count);
}

async function time(): Promise<void> {
  const server = await forkServer(contestant);
  const open = createCaller(`http://127.0.0.1:${server.port}`);
  const read = async (count: number): Promise<void> => {
    let next = 0;
    for await (const { index } of await open(count)) equal(index, next++);
    equal(next, count);
  };

  await read(WARM_UP_ITEMS);
  const started = performance.now();
  await read(TIMED_ITEMS);
  const seconds = (performance.now() - started) / 1000;
  console.log(JSON.stringify({ "HTTP stream items": TIMED_ITEMS / seconds }));
  server.stop();
}

await (role ? serveForParent(createListener()) : time());
