import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, it } from "vitest";
import { compilerOptions, resultsOf, school } from "../tools/projects.js";
import { applyRename, startLanguageServer, startTsserver } from "./editors.js";
import { COMPILERS, compilerOf, createProject } from "./support.js";

/** With no plug-in, only properties are linked, so this app has no name in a string. */
const linked = {
  "maps.ts": `import { type CommandsOf, defineContract } from "busmap/contract";
import type { WithErrors } from "busmap";
export const contract = defineContract({
  loan: {
    /** Lends a book. */
    open: {},
  },
});
interface Students {
  student: {
    /** Enrols a student. */
    add: { payload: string; result: string };
    /** @deprecated */
    remove: { result: string };
  };
}
export type Commands = WithErrors<Students, { CLOSED: void }> & CommandsOf<typeof contract>;`,
  "main.ts": `import { createBus, invokers, type ModuleOf, tryInvokers } from "busmap";
import type { Commands } from "./maps.js";
const students: ModuleOf<Commands, "student"> = { add: (name) => name, remove: () => "gone" };
const bus = createBus<Commands>({ handlers: { student: students, loan: { open() {} } } });
bus.module("student", { add: (name) => \`Dr \${name}\`, remove: () => "left" }, { override: true });
const { student, loan } = invokers(bus);
export const results = [
  await student.add("Ada"),
  await tryInvokers(bus).student.add("Grace"),
  await student.remove(),
  await loan.open(),
];`,
};

const project = createProject();
const withPlugin = (name) => ({ compilerOptions: { ...compilerOptions, plugins: [{ name }] } });
beforeAll(async () => {
  // tsserver 5.4 accepts only a package's name, so the manual has the user write this package.
  const wrapper = {
    "package.json": { name: "busmap-editor" },
    "index.js": 'module.exports = require("busmap/editor");',
  };
  project.write(wrapper, "busmap-editor");
  await project.install(inject("tarball"), "./busmap-editor");
  project.write({ ...school, "tsconfig.json": withPlugin("busmap/editor") }, "school");
  project.write({ ...school, "tsconfig.json": withPlugin("busmap-editor") }, "school-5.4");
  project.write({ ...linked, "tsconfig.json": { compilerOptions } }, "linked");
});

const outcomes = new Map();

/** Compiles and runs an app. Servers that make the same edits share one run. */
function compileAndRun(files) {
  const key = JSON.stringify(files);
  const name = `run-${outcomes.size}`;
  const start = async () => {
    project.write({ ...files, "tsconfig.json": { compilerOptions } }, name);
    await project.run(process.execPath, compilerOf("7"), "-p", name, "--outDir", `${name}/out`);
    return resultsOf(join(project.folder, name));
  };
  if (!outcomes.has(key)) outcomes.set(key, start());
  return outcomes.get(key);
}

function useEditor(version, name) {
  const editor = {};
  const tsc = compilerOf(version);
  const folder = join(project.folder, name);
  beforeAll(async () => {
    const tsserver = join(dirname(tsc), "tsserver");
    // These compilers are not in the project's node_modules, where tsserver looks by default.
    const started =
      version === "7"
        ? startLanguageServer(tsc, folder)
        : startTsserver(tsserver, folder, "--allowLocalPluginLoads");
    Object.assign(editor, await started);
  });
  afterAll(() => editor.stop());
  return editor;
}

const brief = (places) => places.map(({ file, rest }) => `${file} ${rest}`).sort();
const startingWith = (...starts) => starts.map((start) => expect.stringContaining(start));

describe.each(COMPILERS)("with no plug-in, on TypeScript %s", (version) => {
  const editor = useEditor(version, "linked");

  it.each([
    ["student.¦add(", "maps.ts add: { payload"],
    ["loan.¦open()", "maps.ts open: {}"],
    ["{ ¦add: (name) => name", "maps.ts add: { payload"],
    ["{ ¦add: (name) => `Dr", "maps.ts add: { payload"],
    ["{ ¦open() {} }", "maps.ts open: {}"],
  ])("the definition of %s is the entry", async (at, entry) => {
    expect(brief(await editor.definition("main.ts", at))).toContainEqual(
      expect.stringContaining(entry),
    );
  });

  it("the references of an entry are its invokers and handlers", async () => {
    expect(brief(await editor.references("maps.ts", "¦add: {"))).toEqual(
      startingWith(
        'add("Ada")',
        'add("Grace")',
        "add: (name) => `Dr",
        "add: (name) => name",
        "add: { payload",
      ),
    );
  });

  it("the implementations of an invoker include its handlers", async () => {
    expect(brief(await editor.implementation("main.ts", "student.¦add("))).toEqual(
      expect.arrayContaining(startingWith("add: (name) => `Dr", "add: (name) => name")),
    );
  });

  it("an invoker shows the entry's comment and deprecation", async () => {
    expect(await editor.hover("main.ts", "student.¦add(")).toContain("Enrols a student.");
    expect(await editor.hover("main.ts", "loan.¦open()")).toContain("Lends a book.");
    expect(brief(await editor.deprecations("main.ts"))).toContain("main.ts remove(),");
  });

  it.each([
    ["maps.ts", "¦add: {", 5],
    ["main.ts", "loan.¦open()", 3],
  ])("a rename from %s %s keeps the app working", async (file, at, count) => {
    const edits = await editor.rename(file, at, "renamed");
    expect(edits).toHaveLength(count);
    expect(await compileAndRun(applyRename(linked, edits))).toEqual(await compileAndRun(linked));
  });
});

describe.each(["5.4", "5.9", "6"])("with the plug-in, on TypeScript %s", (version) => {
  const editor = useEditor(version, version === "5.4" ? "school-5.4" : "school");

  it.each([
    ["main.ts", 'bus.send("student.a¦dd"', "maps.ts add: {"],
    ["main.ts", 'bus.send("stu¦dent.add"', "maps.ts student: {"],
    ["main.ts", 'ENROL = "student.¦add"', "maps.ts add: {"],
    ["main.ts", 'run("student.¦add"', "maps.ts add: {"],
    ["main.ts", 'Payload<Commands, "student.¦add">', "maps.ts add: {"],
    ["main.ts", 'invoker("student", "¦add")', "maps.ts add: {"],
    ["main.ts", 'enqueue("mail.¦post"', 'maps.ts post": {'],
    ["main.ts", "office.¦post(", 'maps.ts post": {'],
    ["main.ts", "api.pay.¦card(", 'maps.ts card" | "cash"'],
    ["main.ts", 'publish("term.¦ended"', 'maps.ts ended": void'],
    ["main.ts", 'send("report.¦daily"', "maps.ts daily: {"],
    ["library.ts", 'send("report.¦daily"', "library.ts daily: {}"],
    ["handlers.ts", "¦post: (text)", 'maps.ts post": {'],
    ["handlers.ts", 'emit("stu¦dent.added"', "maps.ts student: {"],
    ["handlers.ts", '@Command("bell.¦ring"', "maps.ts ring: {"],
    ["app.ts", 'register("grade.¦list"', "maps.ts list: {"],
    ["app.ts", '"¦room.*": unchecked', "maps.ts room: {"],
    ["app.ts", 'call.name === "student.¦add"', "maps.ts add: {"],
  ])("the definition in %s of %s is the entry", async (file, at, entry) => {
    expect(brief(await editor.definition(file, at))).toEqual(startingWith(entry));
  });

  it.each([
    ['bus.send("student.¦add"', "handlers.ts add({ name }, call)"],
    ["student.¦add(ada)", "handlers.ts add({ name }, call)"],
    ["office.¦post(", "handlers.ts post: (text)"],
    ['send("room.¦book"', "rooms.ts book()"],
    ['send("report.¦daily"', "handlers.ts daily()"],
    ['send("grade.¦set"', "handlers.ts set = () =>"],
    ['send("grade.¦list"', 'app.ts () => "grades"'],
    ["api.pay.¦card(", "handlers.ts card()"],
    ['send("canteen.¦menu"', 'app.ts () => "soup"'],
    ['publish("term.¦ended"', "app.ts (_, name) =>"],
  ])("the implementation of %s is its handler", async (at, handler) => {
    expect(brief(await editor.implementation("main.ts", at))).toEqual(startingWith(handler));
  });

  it("references are the same from a string, the entry, an invoker and a handler", async () => {
    const found = await editor.references("main.ts", 'bus.send("student.¦add"');
    expect(found.map(({ text }) => text)).toEqual(Array(15).fill("add"));
    const starts = [
      ["maps.ts", "¦add: {"],
      ["main.ts", "student.¦add(ada)"],
      ["handlers.ts", "async ¦add("],
    ];
    for (const start of starts)
      expect(brief(await editor.references(...start))).toEqual(brief(found));
  });

  it("the references of an event are its emitters and listeners", async () => {
    expect(brief(await editor.references("maps.ts", "¦added: string"))).toEqual(
      startingWith('added") log', 'added", (_, event)', 'added", name)', "added: string"),
    );
  });

  it("a name shows its entry and comment, or the description in a contract", async () => {
    expect(await editor.hover("main.ts", 'bus.send("student.¦add"')).toMatch(
      /student\.add: \{ payload: \{ name: string; \};.*\nEnrols a student\.$/s,
    );
    expect(await editor.hover("main.ts", "office.¦post(")).toContain("Sends a letter.");
    expect(await editor.hover("library.ts", 'send("loan.¦open"')).toContain("Lends a book");
    expect(await editor.hover("app.ts", '"¦mail.*"')).toBe("(module) mail: { post, fax }");
  });

  it("a deprecated name is struck through, once", async () => {
    expect(brief(await editor.deprecations("main.ts"))).toEqual([
      "main.ts fax(),",
      'main.ts remove"),',
    ]);
  });

  it.each([
    ["main.ts", 'bus.send("student.¦add"'],
    ["maps.ts", "¦add: {"],
    ["handlers.ts", "async ¦add("],
    ["main.ts", 'bus.send("¦student.add"'],
    ["app.ts", 'reactTo(bus, "student.¦added"'],
    ["maps.ts", '"mail.¦post"'],
    ["main.ts", "office.¦post("],
    ["app.ts", 'module("¦mail"'],
    ["rooms.ts", "function ¦book"],
    ["main.ts", 'send("grade.¦set"'],
    ["handlers.ts", "¦card(): string"],
    ["library.ts", 'send("¦loan.open"'],
  ])("a rename from %s %s keeps the app working", async (file, at) => {
    const renamed = applyRename(school, await editor.rename(file, at, "renamed"));
    expect(renamed[file]).toContain(at.replace(/¦\w+/, "renamed"));
    expect(await compileAndRun(renamed)).toEqual(await compileAndRun(school));
  });

  it("a rename leaves another bus's name alone", async () => {
    const edits = await editor.rename("library.ts", 'send("report.¦daily"', "nightly");
    expect(edits.map(({ file }) => file)).toEqual(Array(3).fill("library.ts"));
  });

  it("a rename of a variable leaves the name alone", async () => {
    const edits = await editor.rename("handlers.ts", "const ¦set =", "grade");
    expect(edits.map(({ newText }) => newText)).toEqual(["grade", "set: grade"]);
  });

  it.each(['socket.send("student.¦add")', '{ add: "student.¦add"', '"mail.post", "student.¦add"'])(
    "the text %s is left alone",
    async (at) => {
      expect(await editor.definition("main.ts", at)).toEqual([]);
      expect(await editor.hover("main.ts", at)).not.toContain("Enrols");
    },
  );

  it("half-typed code gets the usual answers", async () => {
    const commands = [
      "quickinfo",
      "definitionAndBoundSpan",
      "implementation",
      "references",
      "rename",
    ];
    for (const typed of [
      'bus.send("student.a¦',
      'bus.module("¦student", { add',
      "bus.send(student.¦",
    ]) {
      await editor.open("main.ts", `${school["main.ts"]}\n/**/${typed.replace("¦", "")}`);
      for (const command of commands) await editor.askAt(command, "main.ts", `/**/${typed}`);
      const { entries } = await editor.askAt("completionInfo", "main.ts", 'bus.send("¦room.book"');
      expect(entries.map(({ name }) => name)).toContain("student.add");
    }
    expect(editor.log()).toContain("Plugin validation succeeded");
    expect(editor.log()).not.toContain("busmap/editor: ");
  });
});
