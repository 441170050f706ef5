import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { root, runTypeScript } from "../processes.js";

const read = (path) => readFileSync(join(root, path), "utf8");
const pages = [
  "README.md",
  ...readdirSync(`${root}docs`).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
];
const blocksIn = (text) => [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code);

const options = {
  strict: true,
  exactOptionalPropertyTypes: true,
  skipLibCheck: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: ["node"],
};

/** Writes the files under a folder of that name, and gives the compiler's errors. */
function compile(name, files, ...extra) {
  const folder = `${root}test/docs/.generated/${name}`;
  rmSync(folder, { recursive: true, force: true });
  const paths = [...files].map(([path, code]) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), code);
    return join(folder, path);
  });
  return ts
    .getPreEmitDiagnostics(ts.createProgram([...paths, ...extra], options))
    .map(({ file, start, messageText }) => ({
      file: file.fileName.slice(folder.length + 1),
      above: file.text.slice(0, start).split("\n").at(-2),
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
    }));
}

describe("the manual", () => {
  it("compiles, with exactly the errors that it shows", async () => {
    const files = new Map();
    const shown = [];
    // The tutorial rewrites its files step by step, and has a test of its own.
    for (const page of pages.filter((page) => page !== "docs/tutorial.md")) {
      for (const block of blocksIn(read(page))) {
        expect(block.replace(/^import .*|\/\/.*/gm, ""), page).not.toMatch(/\b(as|any)\b/);
        const file = `${basename(page, ".md")}/${block.match(/^\/\/ (\S+\.ts)\n/)?.[1] ?? "page.ts"}`;
        const code = block.replace(/@ts-expect-error (.*)/g, (_, says) => {
          shown.push({ file, above: `// ${says}`, message: expect.stringContaining(says) });
          return says;
        });
        files.set(file, `${files.get(file) ?? ""}${code}\n`);
      }
    }
    expect(files.size).toBeGreaterThan(15);
    expect(compile("manual", files)).toEqual(shown);
    expect(await runTypeScript("test/docs/.generated/manual/README/page.ts")).toBe("1\n");
    expect(await runTypeScript("test/docs/.generated/manual/testing/page.ts")).toMatch(
      /pass 3\n. fail 0/,
    );
  }, 120_000);

  it.each(pages)("%s links only to what exists", (page) => {
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-");
    for (const [, path, anchor] of read(page).matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(root, target)), target).toBe(true);
      if (anchor)
        expect(
          [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) => slug(heading)),
        ).toContain(anchor);
    }
  });
});

it("every export is in the reference and has JSDoc, with an example for each value; all compile", () => {
  const entries = Object.values(JSON.parse(read("package.json")).exports).flatMap((target) =>
    target.import ? join(root, target.import.types) : [],
  );
  const program = ts.createProgram(entries, options);
  const checker = program.getTypeChecker();
  const examples = new Map();
  for (const entry of entries) {
    for (const exported of checker.getExportsOfModule(
      checker.getSymbolAtLocation(program.getSourceFile(entry)),
    )) {
      const symbol =
        exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const example = symbol.getJsDocTags(checker).find(({ name }) => name === "example");
      const [code] = blocksIn(ts.displayPartsToString(example?.text));
      expect.soft(symbol.getDocumentationComment(checker), exported.name).not.toEqual([]);
      if (symbol.flags & ts.SymbolFlags.Value) expect.soft(code, exported.name).toBeTruthy();
      expect
        .soft(read("docs/api.md"), exported.name)
        .toMatch(new RegExp(`\`(new )?${exported.name}\\b`));
      // Numbered, because some exports differ only in letter case.
      if (code) examples.set(`${examples.size}-${exported.name}.ts`, code);
    }
  }
  expect(examples.size).toBeGreaterThan(35);
  expect(compile("jsdoc", examples, `${root}test/docs/ambient.d.ts`)).toEqual([]);
}, 120_000);
