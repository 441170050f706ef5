// A client sends rows to a Fetch handler, which returns them. No socket is between the two.
import { deepStrictEqual } from "node:assert";
import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import { os, type RouterClient } from "@orpc/server";
import { RPCHandler } from "@orpc/server/fetch";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { createHttpHandler, httpTransport } from "busmap/http";
import superjson from "superjson";
import { type Contestants, list, row } from "./cases.js";

type Echo = (rows: object[]) => Promise<unknown>;

const url = "http://localhost/rpc";

function busmap(): Echo {
  type Commands = { rows: { echo: { payload: object[]; result: object[] } } };
  const server = createBus<Commands>();
  server.handle("rows.echo", (rows) => rows);
  const gateway = createGateway(server, { expose: { "rows.echo": unchecked } });
  const handler = createHttpHandler(gateway, { maxBodyBytes: 2 ** 24 });
  const client = createBus<Commands>();
  const fetch = (to: string, init: RequestInit) => handler(new Request(to, init));
  client.fallback("*", remote(httpTransport({ url, fetch })));
  return (rows) => client.send("rows.echo", rows);
}

function orpc(): Echo {
  const router = { echo: os.handler(({ input }) => input) };
  const handler = new RPCHandler(router);
  const fetch = async (request: Request) =>
    (await handler.handle(request, { prefix: "/rpc" })).response ?? Response.error();
  const client: RouterClient<typeof router> = createORPCClient(new RPCLink({ url, fetch }));
  return (rows) => client.echo(rows);
}

/** A serialiser alone, around the same `Request` and `Response`. */
function bare(format: { stringify(value: unknown): string; parse(text: string): unknown }): Echo {
  return async (rows) => {
    const request = new Request(url, { method: "POST", body: format.stringify(rows) });
    const response = new Response(format.stringify(format.parse(await request.text())));
    return format.parse(await response.text());
  };
}

async function roundTrip(label: string, rows: object[], others: Record<string, Echo> = {}) {
  const echoes = { oRPC: orpc(), superjson: bare(superjson), ...others, busmap: busmap() };
  const contestants: Contestants = {};
  for (const [name, echo] of Object.entries(echoes)) {
    deepStrictEqual(await echo(rows), rows);
    contestants[name] = () => echo(rows);
  }
  return { [`there and back through a Fetch handler, ${label}`]: contestants };
}

export const roundTrips: (() => Promise<Record<string, Contestants>>)[] = [
  () => roundTrip("5,000 rows of plain JSON", list(5000, row), { JSON: bare(JSON) }),
  () =>
    roundTrip(
      "5,000 rows with a `Date` in each",
      list(5000, (id) => ({ ...row(id), at: new Date(1.7e12 + id * 60_001) })),
    ),
];
