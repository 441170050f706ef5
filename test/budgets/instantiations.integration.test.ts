// Each budget is today's figure with a few percent to spare, so that it catches growth.
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { generate, writeApp } from "../../bench/types/generate.js";

describe("type instantiations", () => {
  const libraries = new Map();

  /** Checks the files whose path holds `only`, and returns the count and the number of errors. */
  function check(files, only) {
    const folder = writeApp("budgets", files);
    const config = JSON.parse(ts.sys.readFile(`${folder}/tsconfig.json`));
    const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, folder);
    const host = ts.createCompilerHost(options);
    const { getSourceFile } = host;
    host.getSourceFile = (name, ...rest) => {
      if (name.startsWith(folder)) return getSourceFile(name, ...rest);
      if (!libraries.has(name)) libraries.set(name, getSourceFile(name, ...rest));
      return libraries.get(name);
    };
    const program = ts.createProgram(fileNames, options, host);
    const checked = fileNames.filter((name) => name.slice(folder.length).includes(only));
    const errors = checked.flatMap((name) =>
      program.getSemanticDiagnostics(program.getSourceFile(name)),
    );
    return { count: program.getInstantiationCount(), errors: errors.length };
  }

  it.each([
    ["nested handle", 335],
    ["flat handle", 345],
    ["nested module", 345],
    ["flat module", 420],
    ["nested handlers", 515],
    ["flat handlers", 580],
    ["nested scope", 435],
    ["nested module invokers", 215],
    ["nested handlers invokers", 380],
  ])("for each further command of a %s app", (app, budget) => {
    const [small, large] = [100, 300].map((size) => check(generate(`busmap ${app}`, size), ".ts"));
    expect(small.errors + large.errors).toBe(0);

    expect((large.count - small.count) / 200).toBeLessThanOrEqual(budget);
  });

  const big = generate("busmap nested handle", 1000);
  const withLine = (line) => {
    const imports =
      'import { bus, type Commands } from "./app.js";\nimport { createGateway, unchecked } from "../../../dist/gateway.js";';
    return check(
      { "app.ts": big["app.ts"], ...modules, "line.ts": `${imports}\nbus.has("");\n${line}` },
      "line.ts",
    );
  };
  const modules = Object.fromEntries(
    Object.entries(big).filter(([path]) => path.startsWith("modules")),
  );

  it.each([
    ['bus.send("m5.c50", { id: 1, field50: "" })', 0, 1950],
    ['bus.send("m5.typo", { id: 1, field50: "" })', 1, 2950],
    ['bus.send("m5.typo")', 1, 1350],
    ['bus.send("m5.c50", { id: "1", field50: "" })', 1, 2950],
    ['bus.handle("m5.typo", (payload) => payload)', 1, 710],
    ['bus.handle("m5.c50", (payload) => payload)', 1, 2150],
    ['bus.send(String(1) as import("busmap").CommandName<Commands>, JSON.parse(""))', 0, 111000],
    ['bus.fallback("*", () => Promise.reject())', 0, 101000],
    ["bus.use((_, next) => next())", 0, 138000],
    ['createGateway(bus, { expose: { "*": unchecked } })', 0, 62000],
  ])("at 1,000 commands, for %s", (line, errors, budget) => {
    const found = withLine(line);
    expect(found.errors).toBe(errors);

    expect(found.count - withLine("").count).toBeLessThanOrEqual(budget);
  });
});
