import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { benchPath, type Row } from "../harness.js";

export const MINIMAL_APP = `import { createBus } from "busmap";
const bus = createBus();
bus.use((call, next) => next());
bus.handle("a.b", (n) => n);
bus.on("a.c", console.log);
bus.emit("a.c", await bus.send("a.b", 1));`;

export const CLIENT_APP = `import { createClient } from "busmap/gateway";
import { httpTransport } from "busmap/http";
const client = createClient(httpTransport({ url: "https://example.com/rpc" }));
console.log(await client.send("a.b", 1));`;

const PEER_CLIENTS = {
  oRPC: `import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
const client = createORPCClient(new RPCLink({ url: "https://example.com/rpc" }));
console.log(await client.a.b(1));`,
  "superjson, with bare fetch": `import superjson from "superjson";
const init = { method: "POST", body: superjson.stringify(1) };
const response = await fetch("https://example.com/rpc/a.b", init);
console.log(superjson.parse(await response.text()));`,
};

const PEER_APPS = {
  "mediatr-ts": `import { Mediator, RequestData } from "mediatr-ts";
class Ping extends RequestData {}
const mediator = new Mediator();
mediator.registerHandler(Ping, class { async handle() { return 1; } });
console.log(await mediator.send(new Ping()));`,
  emittery: `import Emittery from "emittery";
const emitter = new Emittery();
emitter.on("a", console.log);
await emitter.emit("a", 1);`,
  tRPC: `import { initTRPC } from "@trpc/server";
const t = initTRPC.create();
const router = t.router({ b: t.procedure.use(({ next }) => next()).query(() => 1) });
console.log(await t.createCallerFactory(router)({}).b());`,
};

/** The bytes of a program, bundled, minified and gzipped. */
export function bundledBytes(contents: string, resolveDir: string = benchPath("..")): number {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir },
    bundle: true,
    minify: true,
    format: "esm",
    external: ["@nats-io/*"],
    write: false,
  });
  return gzipSync(outputFiles[0]?.contents ?? "", { level: 9 }).length;
}

function compare(name: string, peers: Record<string, string>, app: string): Row[] {
  const row = (contestant: string, bytes: number): Row => ({
    case: name,
    contestant,
    unit: "B",
    samples: [bytes],
  });
  return [
    ...Object.entries(peers).map(([peer, code]) => row(peer, bundledBytes(code, benchPath(".")))),
    row("busmap", bundledBytes(app)),
  ];
}

export function measure(): Row[] {
  return [
    ...compare("minimal app", PEER_APPS, MINIMAL_APP),
    ...compare("minimal HTTP client", PEER_CLIENTS, CLIENT_APP),
  ];
}
