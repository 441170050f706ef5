import { beforeAll, describe, expect, it } from "vitest";
import { check } from "../../src/tools/cli/check.js";
import { run } from "../../src/tools/cli/run.js";
import { openWorkspace } from "../../src/tools/cli/workspace.js";
import { compilerOptions, school, textAt, writeProject } from "./projects.js";

const HEADER = `import * as busmap from "busmap";
import { type Bus, createBus, invokers, iterate, type ModuleOf, type None, reactTo, type Scope, scope, type Sender, tryInvokers } from "busmap";
import { type CommandsOf, defineContract, schemasOf } from "busmap/contract";
import { createDecorators, scan } from "busmap/decorators";
import { createClient, createGateway, remote, type Transport, unchecked } from "busmap/gateway";
import { bridgeEvents, type Connection, createQueue } from "busmap/nats";
interface Commands { m: { a: { result: 1 }; b: { result: 1 } } }
interface Events { m: { x: void; y: void } }
declare const transport: Transport, connection: Connection;
const one = () => 1 as const;
`;
const BUS = "const bus = createBus<Commands>();";
const SERVED = `${BUS} bus.fallback("*", one);`;
const HUB = "const bus = createBus<None, Events>();";
const STEP = "(_, next) => next()";

/** Each case is a file with maps of its own, and lists the names that must be reported. */
const unhandled = {
  "nothing registered": [BUS, "m.a", "m.b"],
  "one name": [`${BUS} bus.handle("m.a", one);`, "m.b"],
  "a list": [`${BUS} bus.handle(["m.a", "m.b"], one);`],
  "a constant": [`${BUS} const names = { a: "m.a" } as const; bus.handle(names.a, one);`, "m.b"],
  "an enum": [`${BUS} enum Name { A = "m.a" } bus.handle(Name.A, one);`, "m.b"],
  "a loop over a list": [
    `${BUS} for (const name of ["m.a"] as const) bus.handle(name, one);`,
    "m.b",
  ],
  "a detached method": [`${BUS} const { handle: add } = bus; add("m.a", one);`, "m.b"],
  "a method in a variable": [`${BUS} const add = bus.handle; add("m.b", one);`, "m.a"],
  "a namespace import": [`busmap.createBus<Commands>().handle("m.a", one);`, "m.b"],
  "a part of a bus": [
    `${BUS} const add = (to: Pick<Bus<Commands>, "handle">) => to.handle("m.a", one); add(bus);`,
    "m.b",
  ],
  "an optional bus": [`${BUS} (bus as typeof bus | undefined)?.handle("m.a", one);`, "m.b"],
  "a module": [`${BUS} bus.module("m", { a: one, b: one });`],
  "a loader": [`${BUS} bus.module("m", async () => ({ a: one, b: one }));`],
  "the handlers option": ["createBus<Commands>({ handlers: { m: { a: one, b: one } } });"],
  "other options": ["createBus<Commands>({ onError() {} });", "m.a", "m.b"],
  "a module's fallback": [`${BUS} bus.fallback("m", one);`],
  "a module that is never registered": [
    `${BUS} export const m: ModuleOf<Commands, "m"> = { a: one, b: one };`,
    "m.a",
    "m.b",
  ],
  "a scope's part of a module": [
    `${BUS} scope(bus, "m.a", ${STEP}).module("m", { a: one });`,
    "m.b",
  ],
  "a scope in a parameter": [
    `${BUS} export const add = (to: Scope<Commands, "m.b">) => to.module("m", { b: one });`,
    "m.a",
  ],
  "a required scope, which a wider fallback does not serve": [
    `${SERVED} scope(bus, "m.a", ${STEP}, { required: true });`,
    "m.a",
  ],
  "a scope inside a required one": [
    `${BUS} const outer = scope(bus, "m.*", ${STEP}, { required: true });
    scope(outer, ${STEP}).handle("m.a", one); bus.handle("m.b", one);`,
    "m.b",
  ],
  "a required scope that a function returns": [
    `${BUS} const guard = (on: Bus<Commands>): Record<"inner" | "other", Scope<Commands, "m.*">> => ({
      inner: scope(on, "m.*", ${STEP}, { required: true }), other: scope(on, "m.*", ${STEP}) });
    const { inner, other } = guard(bus); inner.handle("m.a", one); other.handle("m.b", one);`,
    "m.b",
  ],
  "only the decorated classes that are scanned": [
    `${BUS} const { Command } = createDecorators<Commands>();
    class Base { @Command("m.a") a() { return one(); } }
    class Derived extends Base {}
    class Forgotten { @Command("m.b") b() { return one(); } }
    scan(bus, [new Derived()]);`,
    "m.b",
  ],
  "a contract": [
    `const contract = defineContract({ m: { a: {} }, "m.b": {} });
    createBus<CommandsOf<typeof contract>>().handle("m.a", () => {});`,
    "m.b",
  ],
  "two buses with the same names": [`${SERVED} createBus<{ "m.a": { result: 1 } }>();`, "m.a"],
  "a client, which needs no handlers": ["createClient<Commands>(transport);"],
  "a client's fallback, which does not serve the server": [
    `${BUS} bus.handle("m.a", one); createGateway(bus, { expose: { "m.*": unchecked } });
    createBus<Commands>().fallback("*", remote(transport));`,
    "m.b",
  ],
  "a bus from the user's generic factory": [
    `const create = <Map extends busmap.CommandMap<Map>>() => createBus<Map>();
    create<Commands>().handle("m.a", one);`,
    "m.b",
  ],
  "another library's method": [
    `${BUS} const other = { handle(_name: string) {} }; other.handle("m.a");`,
    "m.a",
    "m.b",
  ],
  "a list that is filled later": [
    `${BUS} const names: busmap.CommandName<Commands>[] = []; names.push("m.a", "m.b");
    for (const name of names) bus.handle(name, one);`,
  ],
  "a table of names": [
    `${BUS} type Name = busmap.CommandName<Commands>;
    for (const row of [{ name: "m.a" as Name }, { name: "m.b" as Name }]) bus.handle(row.name, one);`,
  ],
  "a name chosen at run time": [`${BUS} declare const name: "m.a" | "m.b"; bus.handle(name, one);`],
};

const unused = {
  "nothing sent": [SERVED, "m.a", "m.b"],
  "send, trySend": [`${SERVED} bus.send("m.a"); bus["trySend"]("m.b");`],
  "a method under another name": [`${SERVED} const my = { ask: bus.send }; my.ask("m.a");`, "m.b"],
  "collect, invoker": [`${SERVED} bus.collect("m.a"); bus.invoker("m", "b");`],
  invokers: [`${SERVED} invokers(bus).m.a();`, "m.b"],
  tryInvokers: [`${SERVED} const { m: { b } } = tryInvokers(bus); b();`, "m.a"],
  "a client": [`${SERVED} invokers(createClient<Commands>(transport)).m.a();`, "m.b"],
  "a queue": [
    `${SERVED} (await createQueue<Commands>(connection, { name: "q" })).enqueue("m.a");`,
    "m.b",
  ],
  "a sender with a map of its own": [
    `interface Own { "own.a": { result: 1 } } const bus = createBus<Own>(); bus.fallback("*", one);
    const ask = (to: Sender<{ "own.a": { result: 1 } }>) => to.send("own.a"); ask(bus);`,
  ],
  "a gateway": [`${SERVED} createGateway(bus, { expose: { ...{ "m.a": unchecked } } });`, "m.b"],
  "a contract's schemas": [
    `const contract = defineContract({ m: { a: {}, b: {} } });
    const bus = createBus<CommandsOf<typeof contract>>(); bus.fallback("*", () => {});
    createGateway(bus, { expose: schemasOf(contract, ["m.a"]) });`,
    "m.b",
  ],
  "find, with a key from outside": [`${SERVED} declare const key: string; bus.find("m", key);`],
  "an event that is only emitted and filtered": [
    `${HUB} bus.emit("m.x"); bus.filter("m.x", () => true); bus.once("m.y");`,
    "m.x",
  ],
  "on, with a pattern": [`${HUB} bus.on("m.*", () => {});`],
  "reactTo, iterate": [`${HUB} reactTo(bus, "m.x", () => {}); iterate(bus, "m.y");`],
  "a bridge with a list": [`${HUB} bridgeEvents(bus, connection, { events: ["m.x"] });`, "m.y"],
  "a bridge with schemas": [
    `${HUB} bridgeEvents(bus, connection, { events: { "m.y": unchecked } });`,
    "m.x",
  ],
};

describe("check", () => {
  const fileOf = (title) => `${title.replace(/\W+/g, "-")}.ts`;
  const cases = Object.entries({ ...unhandled, ...unused });
  const folder = writeProject(
    Object.fromEntries(cases.map(([title, [code]]) => [fileOf(title), HEADER + code])),
  );
  let workspace;
  let report;
  beforeAll(() => {
    workspace = openWorkspace(folder, undefined);
    report = check(workspace);
  }, 120_000);
  const reported = (list, title) => report.data[list].filter(({ file }) => file === fileOf(title));

  it("is given only programs that compile", () => {
    const { program, files } = workspace.project;
    const errors = files.flatMap((file) => program.getSemanticDiagnostics(file));
    expect(errors.map(({ file, messageText }) => [file.fileName, messageText])).toEqual([]);
  });

  it.each(Object.entries(unhandled))(
    "finds the commands with no handler: %s",
    (title, [, ...names]) => {
      expect(reported("errors", title).map(({ name }) => name)).toEqual(names);
    },
  );

  it.each(Object.entries(unused))("warns about unused names: %s", (title, [, ...names]) => {
    expect(reported("errors", title)).toEqual([]);
    expect(reported("warnings", title).map(({ name }) => name)).toEqual(names);
  });

  it("fails, and points at the entry", () => {
    expect(report.exitCode).toBe(1);
    expect(textAt(folder, reported("errors", "one name")[0])).toBe("b: { result: 1 } } }");
    expect(report.lines).toContain('one-name.ts:7:45: error: "m.b" has no handler or fallback');
  });

  it("lists what is known only at run time", () => {
    const [unknown] = reported("unknown", "a name chosen at run time");
    expect(textAt(folder, unknown)).toBe("name, one);");
    expect(unknown.names).toEqual(["m.a", "m.b"]);
  });
});

it("passes with warnings alone", () => {
  const main = school["main.ts"].replace(/const run = [^;]+;|await run\(.*/g, "");
  const { output, exitCode } = run(["check"], writeProject({ ...school, "main.ts": main }));
  expect(output).toMatch(/^maps.ts:\d+:\d+: warning: "pay.cash" is neither sent nor exposed$/m);
  expect(output).toContain("Checked 16 commands and 2 events: 0 errors, 1 warning.");
  expect(exitCode).toBe(0);
});

it("reads referenced projects together, without building them", () => {
  const options = { ...compilerOptions, composite: true, outDir: "out" };
  const folder = writeProject({
    "tsconfig.json": { files: [], references: [{ path: "handlers" }] },
    "core/tsconfig.json": { compilerOptions: options },
    "core/bus.ts": `import { createBus } from "busmap";
      export const bus = createBus<Record<"m.a" | "m.b", { result: 1 }>>();`,
    "handlers/tsconfig.json": {
      compilerOptions: { ...options, paths: { core: ["../core/out/bus.d.ts"] } },
      references: [{ path: "../core" }],
    },
    "handlers/a.ts": `import { bus } from "core"; bus.handle("m.a", () => 1);`,
  });
  const { errors } = JSON.parse(run(["check", "--json"], folder).output);
  expect(errors).toMatchObject([{ name: "m.b", file: "core/bus.ts", line: 2 }]);
});

it.each([
  ["a broken tsconfig.json", { "tsconfig.json": "{ compilerOptions" }, "Fix tsconfig.json"],
  ["a missing base", { "tsconfig.json": { extends: "./base.json" } }, "base.json"],
  ["a syntax error", { "a.ts": "bus.handle('m.a'," }, "Fix the syntax error first. a.ts:1:"],
  ["UTF-16 with no mark", { "a.ts": Buffer.from("let a;", "utf16le") }, "Save it as UTF-8"],
  ["no busmap", { "a.ts": 'import { x } from "busmap/missing";' }, "cannot find busmap"],
])("says what to do about %s", (_, files, advice) => {
  const folder = writeProject({ "a.ts": "export {};", ...files });
  expect(() => run(["check"], folder)).toThrow(advice);
});
