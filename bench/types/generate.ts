// Writes the same app for each contestant: modules in their own files, and for every command its
// own payload and result types, one handler and one call.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export type Shape = "nested" | "flat";
export type Style = "handle" | "module" | "handlers" | "scope";
export type App = "plain" | "trpc" | `busmap ${Shape} ${Style}${"" | " invokers"}`;
export type Files = Record<string, string>;

const COMMANDS_PER_MODULE = 10;

interface Command {
  readonly module: string;
  readonly key: string;
  readonly id: number;
}

interface Dialect {
  /** The rest of a module's file, after its payload and result types. */
  module(module: string, commands: Command[]): string;
  callerImport(module: string): string;
  call(command: Command, payload: string): string;
  root(modules: string[]): Files;
}

const each = <Item>(items: Item[], line: (item: Item) => string): string =>
  items.map(line).join("\n");
const body = ({ id }: Command, payload: string): string =>
  `({ id: ${payload}.id, total${id}: ${payload}.field${id}.length })`;

const plain: Dialect = {
  module: (_, commands) =>
    each(
      commands,
      (c) =>
        `export const ${c.key} = async (payload: Payload${c.id}): Promise<Result${c.id}> => ${body(c, "payload")};`,
    ),
  callerImport: (module) => `import * as ${module} from "../modules/${module}.js";`,
  call: ({ module, key }, payload) => `${module}.${key}(${payload})`,
  root: () => ({}),
};

const trpc: Dialect = {
  module: (module, commands) => `import { t } from "../trpc.js";
export const ${module} = t.router({
${each(commands, (c) => `  ${c.key}: t.procedure.input((raw) => raw as Payload${c.id}).mutation(async ({ input }): Promise<Result${c.id}> => ${body(c, "input")}),`)}
});`,
  callerImport: () => `import { caller } from "../app.js";`,
  call: ({ module, key }, payload) => `caller.${module}.${key}(${payload})`,
  root: (modules) => ({
    "trpc.ts": `import { initTRPC } from "@trpc/server";\nexport const t = initTRPC.create();`,
    "app.ts": `import { t } from "./trpc.js";
${each(modules, (module) => `import { ${module} } from "./modules/${module}.js";`)}
export const caller = t.createCallerFactory(t.router({ ${modules.join(", ")} }))({});`,
  }),
};

function busmap(shape: Shape, style: Style, usesInvokers: boolean): Dialect {
  const entry = ({ id }: Command): string => `{ payload: Payload${id}; result: Result${id} }`;
  const handler = (c: Command): string => `async (payload) => ${body(c, "payload")}`;
  const map = (module: string, commands: Command[]): string =>
    shape === "flat"
      ? each(commands, (c) => `  "${module}.${c.key}": ${entry(c)};`)
      : `  ${module}: {\n${each(commands, (c) => `    ${c.key}: ${entry(c)};`)}\n  };`;
  const registration = (module: string, commands: Command[]): string => {
    const object = `{\n${each(commands, (c) => `  ${c.key}: ${handler(c)},`)}\n}`;
    if (style === "handlers") {
      return `import type { ModuleOf } from "busmap";
export const ${module}: ModuleOf<Commands_${module}, "${module}"> = ${object};`;
    }
    if (style === "scope") {
      return `import { scope } from "busmap";
import { bus } from "../app.js";
const scoped = scope(bus, "${module}.*", (call, next) => next({ context: { ${module}: call.name } }));
${each(commands, (c) => `scoped.handle("${module}.${c.key}", ${handler(c)});`)}`;
    }
    return `import { bus } from "../app.js";\n${
      style === "module"
        ? `bus.module("${module}", ${object});`
        : each(commands, (c) => `bus.handle("${module}.${c.key}", ${handler(c)});`)
    }`;
  };
  return {
    module: (module, commands) =>
      `export interface Commands_${module} {\n${map(module, commands)}\n}\n${registration(module, commands)}`,
    callerImport: () => `import { ${usesInvokers ? "api" : "bus"} } from "../app.js";`,
    call: ({ module, key }, payload) =>
      usesInvokers
        ? `api.${module}.${key}(${payload})`
        : `bus.send("${module}.${key}", ${payload})`,
    root: (modules) => ({
      "app.ts": `import { createBus, invokers } from "busmap";
${each(modules, (module) => `import { type Commands_${module}${style === "handlers" ? `, ${module}` : ""} } from "./modules/${module}.js";`)}
export interface Commands extends ${modules.map((module) => `Commands_${module}`).join(", ")} {}
export const bus = createBus<Commands>(${style === "handlers" ? `{ handlers: { ${modules.join(", ")} } }` : ""});
${usesInvokers ? "export const api = invokers(bus);" : ""}`,
    }),
  };
}

function dialectOf(app: App): Dialect {
  if (app === "plain") return plain;
  if (app === "trpc") return trpc;
  const [, shape, style] = app.split(" ") as [string, Shape, Style];
  return busmap(shape, style, app.endsWith("invokers"));
}

export function generate(app: App, size: number): Files {
  const dialect = dialectOf(app);
  const modules = Array.from({ length: size / COMMANDS_PER_MODULE }, (_, index) => `m${index}`);
  const files = dialect.root(modules);
  modules.forEach((module, index) => {
    const commands = Array.from({ length: COMMANDS_PER_MODULE }, (_, position) => {
      const id = index * COMMANDS_PER_MODULE + position;
      return { module, key: `c${id}`, id };
    });
    files[`modules/${module}.ts`] = `${each(
      commands,
      ({ id }) => `export interface Payload${id} { id: number; field${id}: string }
export interface Result${id} { id: number; total${id}: number }`,
    )}\n${dialect.module(module, commands)}`;
    files[`callers/${module}.ts`] = `${dialect.callerImport(module)}
export async function run(): Promise<number> {
  let sum = 0;
${each(commands, (c) => `  sum += (await ${dialect.call(c, `{ id: 1, field${c.id}: "x" }`)}).total${c.id};`)}
  return sum;
}`;
  });
  return files;
}

/** Writes an app beside a tsconfig.json, and returns its folder. */
export function writeApp(name: string, files: Files): string {
  const folder = fileURLToPath(
    new URL(`../.generated/${name.replaceAll(" ", "-")}`, import.meta.url),
  );
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: "ES2022",
    module: "NodeNext",
    types: [],
    paths: { busmap: ["../../../dist/index.d.ts"], "busmap/*": ["../../../dist/*.d.ts"] },
  };
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({
    ...files,
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), `${text}\n`);
  }
  return folder;
}
