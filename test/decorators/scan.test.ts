import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { asValue, createContainer } from "awilix";
import { createBus } from "busmap";
import { scan } from "busmap/decorators";
import { transformSync } from "esbuild";
import ts from "typescript";
import { beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { thrownBy, tick } from "../support.js";

const here = fileURLToPath(new URL(".", import.meta.url));

function withTsc(experimentalDecorators) {
  const program = ts.createProgram([`${here}services.ts`], {
    strict: true,
    skipLibCheck: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    importHelpers: true,
    experimentalDecorators,
  });
  const errors = ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText);
  expect(errors).toEqual([]);
  let output;
  program.emit(undefined, (_, text) => {
    output = text;
  });
  expect(output).toContain('from "tslib"');
  return output;
}

const withEsbuild = (experimentalDecorators) =>
  transformSync(readFileSync(`${here}services.ts`, "utf8"), {
    loader: "ts",
    target: "es2022",
    minify: true,
    tsconfigRaw: { compilerOptions: { experimentalDecorators } },
  }).code;

describe.each([
  ["tsc-standard", () => withTsc(false)],
  ["tsc-experimental", () => withTsc(true)],
  ["esbuild-minified-standard", () => withEsbuild(false)],
  ["esbuild-minified-experimental", () => withEsbuild(true)],
])("compiled by %s", (compiler, compile) => {
  let file;
  let bus;
  const sendAll = (...names) => Promise.all(names.map((name) => bus.send(name)));

  beforeAll(async () => {
    mkdirSync(`${here}.generated`, { recursive: true });
    writeFileSync(`${here}.generated/${compiler}.js`, compile());
    file = await import(/* @vite-ignore */ `${here}.generated/${compiler}.js`);
  });

  beforeEach(() => {
    bus = createBus();
    file.built.length = 0;
  });

  it("registers a file's classes once each, and builds only what is called", async () => {
    expect(bus.list()).toEqual([]);
    const remove = scan(bus, [file, file.Students]);
    expect(file.built).toEqual([]);
    expect(await sendAll("student.add", "student.add", "student.list")).toEqual([
      "added 1",
      "added 2",
      "listed",
    ]);
    expect([await bus.send("tax.rate", 500), await bus.send("tax.rate", 5)]).toEqual([
      "high",
      "low",
    ]);
    expect(file.built).toEqual(["students"]);
    expect(bus.list("student.add")[0].description).toBe("Adds one");
    remove();
    expect(bus.list()).toEqual([]);
  });

  it("lets a run-time string reach @Command methods alone", () => {
    scan(bus, [file]);
    const reachable = ["add", "list", "helper"].map(
      (key) => bus.find("student", key) !== undefined,
    );
    expect(reachable).toEqual([true, false, false]);
  });

  it("gives two buses an instance each", async () => {
    const other = createBus();
    scan(bus, [file.Students]);
    scan(other, [file.Students]);
    expect([await bus.send("student.add"), await other.send("student.add")]).toEqual([
      "added 1",
      "added 1",
    ]);
  });

  it("uses a given instance, also beside its class", async () => {
    const instance = new file.Students();
    instance.add();
    scan(bus, [{ Students: file.Students, default: instance }]);
    expect(await bus.send("student.add")).toBe("added 2");
  });

  it("inherits commands, and calls the overriding method", async () => {
    const { BetterWallets, NightStudents } = file.variants();
    scan(bus, [BetterWallets, NightStudents]);
    expect(await sendAll("pay.alipay", "pay.card", "student.list")).toEqual([
      "better",
      "card",
      "night",
    ]);
    const parentOnly = createBus();
    scan(parentOnly, [file.Wallets]);
    expect(parentOnly.has("pay.card")).toBe(false);
  });

  it("lets a subclass restate a command", async () => {
    scan(bus, [file.variants().DescribedWallets]);
    expect(bus.list("pay.alipay")[0].description).toBe("Restated");
    expect(await sendAll("pay.alipay", "pay.wechat")).toEqual(["described", "described"]);
  });

  it("survives a decorator that replaces the method", async () => {
    scan(bus, [file.variants().Wrapped]);
    expect(await bus.send("pay.wrapped")).toBe("WRAPPED");
  });

  it("takes commands that are fields from an instance or a list, and says so otherwise", async () => {
    const { Fields, ListedFields } = file.variants();
    expect(thrownBy(() => scan(bus, [Fields])).message).toContain("commands option");
    const remove = scan(bus, [new Fields()]);
    expect(await bus.send("student.add")).toBe("field");
    remove();
    scan(bus, [ListedFields]);
    expect(await bus.find("student", "add")()).toBe("listed field");
  });

  it("routes classes that share a name", async () => {
    const [one, two] = [class extends file.Wallets {}, class extends file.Students {}];
    expect(one.name).toBe(two.name);
    scan(bus, [one, two]);
    expect(await sendAll("pay.alipay", "student.list")).toEqual(["wallet", "listed"]);
  });

  it("names both classes of a duplicate, within a scan or across two, and registers nothing", () => {
    class First extends file.Wallets {}
    class Second extends file.Wallets {}
    const duplicate = {
      code: "DUPLICATE_HANDLER",
      message: expect.stringContaining("both First.pay and Second.pay"),
    };
    expect(thrownBy(() => scan(bus, [file.Students, First, Second]))).toMatchObject(duplicate);
    expect(bus.list()).toEqual([]);
    scan(bus, [First]);
    expect(thrownBy(() => scan(bus, [file.Students, Second]))).toMatchObject(duplicate);
    expect(bus.list().map(({ name }) => name)).toEqual(["pay.alipay", "pay.wechat"]);
  });

  it("builds an instance for each call, in a real container's scope", async () => {
    class Scoped extends file.Wallets {
      constructor({ user }) {
        super();
        this.user = user;
      }
      pay() {
        return this.user;
      }
    }
    const container = createContainer();
    const resolve = (Class, call) =>
      container
        .createScope()
        .register({ user: asValue(call.context.user) })
        .build(Class);
    scan(bus, [Scoped], { resolve, lifetime: "call" });
    const calls = ["ada", "bo"].map((user) =>
      bus.send("pay.alipay", undefined, { context: { user } }),
    );
    expect(await Promise.all(calls)).toEqual(["ada", "bo"]);
  });

  it("shares one asynchronous build, and builds again after a failure", async () => {
    const resolve = vi.fn((Class) => tick().then(() => new Class())).mockRejectedValueOnce("down");
    scan(bus, [file.Wallets], { resolve });
    await expect(bus.send("pay.alipay")).rejects.toBe("down");
    expect(await sendAll("pay.alipay", "pay.wechat")).toEqual(["wallet", "wallet"]);
    expect(resolve).toHaveBeenCalledTimes(2);
  });

  it("refuses bad input", async () => {
    const actions = [
      file.staticCommand,
      () => scan(bus, file),
      () => scan(bus, [Promise.resolve(file)]),
      () => scan(bus, [file], { lifetime: "request" }),
      () => scan(bus, [file], { resolve: 1 }),
    ];
    for (const action of actions) expect(thrownBy(action).code).toBe("INVALID_ARGUMENT");
    scan(bus, [file.Wallets], { resolve: () => undefined });
    await expect(bus.send("pay.alipay")).rejects.toThrow("Check resolve");
  });
});
