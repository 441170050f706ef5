import { describe, expect, it } from "vitest";
import { open } from "./language-service.js";

const DOC = "/** Opens a seat. @deprecated */";
const PLAIN = `interface Plain {
seat: { // module
${DOC}
open: { payload: number }; // entry
}; room: { open: {} } }`;

describe.each([
  ["a nested map", `${PLAIN}\ntype Map = Plain;`],
  ["a map with flat names too", `${PLAIN}\ntype Map = Plain & { "room.shut": {} };`],
  ["WithErrors", `${PLAIN}\ntype Map = import("busmap").WithErrors<Plain, { NO: void }>;`],
  [
    "WithErrors of a contract",
    `import { type CommandsOf, defineContract } from "busmap/contract";
declare const count: { "~standard": { validate: unknown; types: { input: number; output: number } } };
const contract = defineContract({
seat: { // module
${DOC}
open: { payload: count }, // entry
}, room: { open: {} } });
type Map = import("busmap").WithErrors<CommandsOf<typeof contract>, { NO: void }>;`,
  ],
])("in %s", (_, map) => {
  // `^` marks each place where the command is named. The last line names another command.
  const app = `${map}
const app = createBus<Map>();
invokers(app).seat.^open(1); // invoker
tryInvokers(app).seat.^open(1); // tryInvoker
app.module("seat", { ^open() {} }); // module method
const seat: ModuleOf<Map, "seat"> = { ^open() {} }; // ModuleOf
declare const room: ModuleOf<Map, "room">;
createBus<Map>({ handlers: { room, seat: { ^open() {} } } }); // handlers
scope(app, "seat.open", (_, next) => next()).module("seat", { ^open() {} }); // scope
invokers(app).room.open(); // other`;
  const HANDLERS = ["module method", "ModuleOf", "handlers", "scope"];
  const USES = ["invoker", "tryInvoker", ...HANDLERS];

  const at = (use) => {
    const lines = app.split("\n");
    const marked = lines.map((line) => line.replace("^", line.endsWith(`// ${use}`) ? "¦" : ""));
    return open(marked.join("\n"));
  };
  const labels = (places) => places.map(({ line }) => line.split("// ")[1]).sort();

  it.each(USES)("the definition of the %s is the entry", (use) => {
    expect(labels(at(use).definitions())).toEqual(["entry"]);
  });

  it("an invoker is linked to the entry and to every handler", () => {
    const editor = at("invoker");
    expect(editor.errors()).toEqual([]);
    expect(labels(editor.references())).toEqual(["entry", ...USES].sort());
    expect(labels(editor.renames())).toEqual(["entry", ...USES].sort());
    expect(labels(editor.implementations())).toEqual(expect.arrayContaining(HANDLERS));
    expect(editor.documentation()).toEqual(["Opens a seat.", "@deprecated"]);
    expect(labels(editor.deprecations())).toEqual(expect.arrayContaining(USES.slice(0, 2)));
    expect(labels(editor.deprecations())).not.toContain("other");
  });

  it("a module leads to the map", () => {
    const editor = open(`${app.replaceAll("^", "")}\ninvokers(app).se¦at;`);
    expect(labels(editor.definitions())).toEqual(["module"]);
  });
});

it("the definition of send is in a file with a readable name", () => {
  const files = open(`bus.se¦nd("student.list")`).definitions();
  expect(new Set(files.map(({ file }) => file.split("/dist/")[1]))).toEqual(
    new Set(["types/bus.d.ts"]),
  );
});
