// Writes the same app for each contestant. Every command has zod schemas of its own, one handler and
// one call, and each module has its own files.
import type { Files } from "../types/generate.js";

const COMMANDS_PER_MODULE = 10;

interface Dialect {
  module(module: string, ids: number[]): Files;
  /** These include `client.ts`, which exports `client`. */
  root(modules: string[]): Files;
  call(module: string, id: number, payload: string): string;
}

const each = <Item>(items: Item[], line: (item: Item) => string): string =>
  items.map(line).join("\n");
const importAll = (modules: string[], folder: string): string =>
  each(modules, (module) => `import { ${module} } from "./${folder}/${module}.js";`);

const ZOD = `import { z } from "zod";`;
const payload = (id: number): string => `z.object({ id: z.number(), field${id}: z.string() })`;
const result = (id: number): string => `z.object({ id: z.number(), total${id}: z.number() })`;
const body = (id: number): string => `({ id: input.id, total${id}: input.field${id}.length })`;
const callMethod: Dialect["call"] = (module, id, payload) => `client.${module}.c${id}(${payload})`;

/** `extra` writes further keys of each command. */
const busmapModule =
  (extra: (module: string, id: number) => string): Dialect["module"] =>
  (module, ids) => ({
    [`contracts/${module}.ts`]: `${ZOD}
import { defineContract } from "busmap/contract";
export const ${module} = defineContract({ ${module}: {
${each(ids, (id) => `  c${id}: { ${extra(module, id)}payload: ${payload(id)}, result: ${result(id)} },`)}
} });`,
    [`handlers/${module}.ts`]: `import { bus } from "../bus.js";
${each(ids, (id) => `bus.handle("${module}.c${id}", async (input) => ${body(id)});`)}`,
  });

const busmap: Dialect = {
  module: busmapModule(() => ""),
  root: (modules) => ({
    "contract.ts": `import { defineContract } from "busmap/contract";
${importAll(modules, "contracts")}
export const contract = defineContract({ ${modules.map((module) => `...${module}`).join(", ")} });`,
    "bus.ts": `import { createBus } from "busmap";
import type { CommandsOf } from "busmap/contract";
import type { contract } from "./contract.js";
export const bus = createBus<CommandsOf<typeof contract>>();`,
    "server.ts": `import { assertHandled, checkResults, schemasOf } from "busmap/contract";
import { createGateway } from "busmap/gateway";
import { createHttpHandler } from "busmap/http";
import { bus } from "./bus.js";
import { contract } from "./contract.js";
bus.use(checkResults(contract));
assertHandled(bus, contract);
export const handler = createHttpHandler(createGateway(bus, { expose: schemasOf(contract, ["*"]) }));`,
    "client.ts": `import type { ClientCommandsOf } from "busmap/contract";
import { createClient } from "busmap/gateway";
import { httpTransport } from "busmap/http";
import type { contract } from "./contract.js";
export const client = createClient<ClientCommandsOf<typeof contract>>(httpTransport({ url: "/rpc" }));`,
  }),
  call: (module, id, payload) => `client.send("${module}.c${id}", ${payload})`,
};

/** Every command has a route with a parameter, and every other one has a status. */
const busmapWithRoutes: Dialect = {
  ...busmap,
  module: busmapModule(
    (module, id) => `route: "PUT /${module}/:id/c${id}", ${id % 2 ? "status: 201, " : ""}`,
  ),
  root(modules) {
    const files = busmap.root(modules);
    const server = `${files["server.ts"]}`
      .replace("schemasOf }", "routesOf, schemasOf }")
      .replace(/\);$/, ", { routes: routesOf(contract) });");
    return { ...files, "server.ts": server };
  },
};

/** Called through the bus that handles it, as tRPC's app is through its caller. */
const busmapInProcess: Dialect = {
  ...busmap,
  root(modules) {
    const { "server.ts": _, ...files } = busmap.root(modules);
    return { ...files, "client.ts": `export { bus as client } from "./bus.js";` };
  },
};

const orpc: Dialect = {
  module: (module, ids) => ({
    [`contracts/${module}.ts`]: `${ZOD}
import { oc } from "@orpc/contract";
export const ${module} = {
${each(ids, (id) => `  c${id}: oc.input(${payload(id)}).output(${result(id)}),`)}
};`,
    [`handlers/${module}.ts`]: `import { os } from "../os.js";
export const ${module} = {
${each(ids, (id) => `  c${id}: os.${module}.c${id}.handler(async ({ input }) => ${body(id)}),`)}
};`,
  }),
  root: (modules) => ({
    "contract.ts": `${importAll(modules, "contracts")}
export const contract = { ${modules.join(", ")} };`,
    "os.ts": `import { implement } from "@orpc/server";
import { contract } from "./contract.js";
export const os = implement(contract);`,
    "server.ts": `import { RPCHandler } from "@orpc/server/fetch";
import { os } from "./os.js";
${importAll(modules, "handlers")}
export const handler = new RPCHandler(os.router({ ${modules.join(", ")} }));`,
    "client.ts": `import { createORPCClient } from "@orpc/client";
import { RPCLink } from "@orpc/client/fetch";
import type { ContractRouterClient } from "@orpc/contract";
import type { contract } from "./contract.js";
export const client: ContractRouterClient<typeof contract> = createORPCClient(new RPCLink({ url: "/rpc" }));`,
  }),
  call: callMethod,
};

const trpc: Dialect = {
  module: (module, ids) => ({
    [`handlers/${module}.ts`]: `${ZOD}
import { t } from "../trpc.js";
export const ${module} = t.router({
${each(ids, (id) => `  c${id}: t.procedure.input(${payload(id)}).output(${result(id)}).mutation(async ({ input }) => ${body(id)}),`)}
});`,
  }),
  root: (modules) => ({
    "trpc.ts": `import { initTRPC } from "@trpc/server";\nexport const t = initTRPC.create();`,
    "client.ts": `import { t } from "./trpc.js";
${importAll(modules, "handlers")}
export const client = t.createCallerFactory(t.router({ ${modules.join(", ")} }))({});`,
  }),
  call: callMethod,
};

export const DIALECTS = {
  "busmap over HTTP": busmap,
  "busmap over HTTP, with routes": busmapWithRoutes,
  "oRPC over HTTP": orpc,
  "busmap in process": busmapInProcess,
  "tRPC in process": trpc,
};

export function generate(dialect: Dialect, size: number): Files {
  const modules = Array.from({ length: size / COMMANDS_PER_MODULE }, (_, index) => `m${index}`);
  const files = dialect.root(modules);
  modules.forEach((module, index) => {
    const first = index * COMMANDS_PER_MODULE;
    const ids = Array.from({ length: COMMANDS_PER_MODULE }, (_, position) => first + position);
    Object.assign(files, dialect.module(module, ids));
    files[`callers/${module}.ts`] = `import { client } from "../client.js";
export async function run(): Promise<number> {
  let sum = 0;
${each(ids, (id) => `  sum += (await ${dialect.call(module, id, `{ id: 1, field${id}: "x" }`)}).total${id};`)}
  return sum;
}`;
  });
  return files;
}
