import { chmodSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { rename } from "../../src/tools/cli/rename.js";
import { run } from "../../src/tools/cli/run.js";
import { openWorkspace } from "../../src/tools/cli/workspace.js";
import { compilerOptions, createProgram, resultsOf, school, writeProject } from "./projects.js";

const sourcesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), "latin1")]),
  );

describe("rename, on an app that uses names in every way", () => {
  const folder = writeProject(school);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const { options } = ts.convertCompilerOptionsFromJson(
    { ...compilerOptions, outDir: "out" },
    folder,
  );
  const compileAndRun = () => {
    const program = createProgram([join(folder, "main.ts")], options);
    const errors = ts.getPreEmitDiagnostics(program);
    expect(errors.map(({ messageText }) => messageText)).toEqual([]);
    program.emit();
    return resultsOf(folder);
  };
  let before;

  it.each([
    ["student.add", "student.enrol", "main.ts", "const { enrol: add } = student;"],
    ["student.added", "student.joined", "app.ts", 'if (name === "student.joined")'],
    ["mail.post", 'mail.by "air"', "main.ts", 'office["by \\"air\\""]("by invoker")'],
    ["room.free", "room.vacate", "rooms.ts", "export { release as vacate };"],
    ["room.book", "room.reserve", "rooms.ts", "export function reserve()"],
    ["report.daily", "report.nightly", "library.ts", "report: { nightly() {} }"],
    ["grade.set", "grade.give", "handlers.ts", "grades = { give: set };"],
    ["pay.card", "pay.visa", "maps.ts", 'Record<"visa" | "cash"'],
    ["loan.close", "loan.end", "library.ts", 'contract["loan.end"]'],
  ])("%s to %s still compiles and gives the same results", async (from, to, file, expected) => {
    before ??= await compileAndRun();
    const { output } = run(["rename", from, to], folder);
    expect(output).toContain("The name is also on the wire and in queues.");
    expect(read(file)).toContain(expected);
    expect(await compileAndRun()).toEqual(before);
  });

  it("has left alone what only looks like a name", () => {
    expect(read("main.ts")).toContain('lookalike = { add: "student.add", post: "mail.post" }');
    expect(read("main.ts")).toContain('socket.send("student.add")');
  });
});

describe("rename changes nothing", () => {
  const folder = writeProject({
    "a.ts": `import { createBus } from "busmap";
interface People { add: { result: 1 } }
export const bus = createBus<{
  student: People;
  teacher: People;
  room: { book: { result: 1 }; free: { result: 1 } };
  "room.clean": { result: 1 };
  report: Record<\`r\${1 | 2}\`, { result: 1 }>;
}>();
// See room.book.
bus.send("room.book");
bus.send(\`room.\${"fr"}\${"ee"}\`);`,
    "b.ts": 'import { bus } from "./a.js"; bus.send("room.book");',
  });
  const original = sourcesIn(folder);
  let workspace;
  const attempt = (from, to, isDryRun = false) => {
    workspace ??= openWorkspace(folder, undefined);
    const project = workspace.withTexts(new Map());
    return rename({ ...workspace, project }, from, to, isDryRun);
  };

  it.each([
    ["room.book", "room.free", "That name is taken."],
    ["room.book", "room.clean", "That name is taken."],
    ["room.book", "hall.book", 'Choose a name in the same module, "room".'],
    ["room.boo", "room.x", 'No map has "room.boo".'],
    ["student.add", "student.x", 'shares its declaration or its handler with "teacher.add"'],
    ["report.r1", "report.x", "Its map computes the name"],
    ["room.free", "room.x", /would no longer compile.*\na\.ts:12:10: /],
  ])("for %s to %s", (from, to, reason) => {
    expect(() => attempt(from, to)).toThrow(reason);
    expect(sourcesIn(folder)).toEqual(original);
  });

  it("with --dry-run, which lists the edits and the text that they leave", () => {
    const { data, lines } = attempt("room.book", "room.reserve", true);
    expect(lines.slice(0, 4)).toEqual([
      "a.ts:6:11: book -> reserve",
      "a.ts:11:16: book -> reserve",
      "b.ts:1:46: book -> reserve",
      "warning: a.ts:10:8 has the old name as text, which was left alone.",
    ]);
    expect(data.written).toBe(false);
    expect(sourcesIn(folder)).toEqual(original);
  });

  it("if a file is read-only", () => {
    chmodSync(join(folder, "b.ts"), 0o444);
    expect(() => attempt("room.book", "room.x")).toThrow("b.ts is read-only");
    chmodSync(join(folder, "b.ts"), 0o644);
    expect(sourcesIn(folder)).toEqual(original);
  });

  it("if the last file cannot be written", () => {
    mkdirSync(join(folder, `b.ts.${process.pid}.tmp`));
    expect(() => attempt("room.book", "room.x")).toThrow("No file was changed");
    expect(sourcesIn(folder)).toEqual(original);
  });
});

it("rename keeps each file's encoding, line ends and mode", () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
  const encodings = {
    "utf-8": (text) => Buffer.from(`/* 学 😀 */ ${text}`),
    "utf-8-mark": (text) => Buffer.from(`\ufeff${text}`),
    "utf-16le": utf16,
    "utf-16be": (text) => utf16(text).swap16(),
    "windows-1252": (text) => Buffer.from(text, "latin1"),
    "shift-jis": (text) => Buffer.from(`/* \x8a\x77\x90\xb6\xe3\x81 */ ${text}`, "latin1"),
    crlf: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
    "mixed-ends": (text) => Buffer.from(text.replace("\n", "\r\n").replace(/\n$/, "\r")),
  };
  const filesWith = (name) =>
    Object.fromEntries(
      Object.entries(encodings).map(([file, encode]) => [
        `${file}.ts`,
        encode(`import { bus } from "./bus.js";\n/* Zoë */ bus.send("${name}"); // café\n`),
      ]),
    );
  const folder = writeProject({
    ...filesWith("m.old"),
    "tsconfig.json": utf16(`// A comment.\r\n${JSON.stringify({ compilerOptions })}`),
    "bus.ts": `import { createBus } from "busmap";
      export const bus = createBus<{ "m.old": { result: 1 } }>();`,
  });
  chmodSync(join(folder, "crlf.ts"), 0o755);

  expect(() => run(["rename", "m.old", "m.né"], folder)).toThrow("shift-jis.ts is not UTF-8");
  run(["rename", "m.old", "m.renamed"], folder);
  for (const [file, bytes] of Object.entries(filesWith("m.renamed")))
    expect(readFileSync(join(folder, file)), file).toEqual(bytes);
  expect(statSync(join(folder, "crlf.ts")).mode & 0o777).toBe(0o755);
});
