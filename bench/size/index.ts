import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { benchPath, type Row } from "../harness.js";

export const MINIMAL_APP = `import { createBus } from "busmap";
const bus = createBus();
bus.use((call, next) => next());
bus.handle("a.b", (n) => n);
bus.on("a.c", console.log);
bus.emit("a.c", await bus.send("a.b", 1));`;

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

export function measure(): Row[] {
  const row = (contestant: string, bytes: number): Row => ({
    case: "minimal app",
    contestant,
    unit: "B",
    samples: [bytes],
  });
  const peers = Object.entries(PEER_APPS).map(([name, app]) =>
    row(name, bundledBytes(app, benchPath("."))),
  );
  return [...peers, row("busmap", bundledBytes(MINIMAL_APP))];
}
