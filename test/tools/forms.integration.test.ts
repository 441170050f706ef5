// Renames one name that is written in many forms. A line that ends in `// text` must not change.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { run } from "../../src/tools/cli/run.js";
import { openWorkspace } from "../../src/tools/cli/workspace.js";
import { ts } from "../../src/tools/compiler.js";
import { plugin } from "../../src/tools/plugin/main.js";
import { compilerOptions, writeProject } from "./projects.js";

const files = {
  "bus.ts": `import { createBus, type None } from "busmap";
export enum Key { First = "old" }
export interface Commands {
  m: { old: { payload: string; result: 1 }; other: { result: 1 } };
  n: { old: { result: 1 } }; // text
}
export const bus = createBus<Commands>();
export const keyed = createBus<{ m: Record<Key, { result: 1 }> }>({ handlers: { m: { [Key.First]: () => 1 } } });
export const hub = createBus<None, { "m.old": void; "m.other": void }>();
`,
  "values.ts": `import { type CommandName, isBusError, isDeclaredError, reactTo, type Listener } from "busmap";
import { createClient, createGateway, type Transport, unchecked } from "busmap/gateway";
import { bus, type Commands, hub } from "./bus.js";
declare const isOn: boolean, transport: Transport, error: unknown;
type Name = CommandName<Commands>;
bus.send('m.old', "");
bus.send(\`m.old\`, "");
bus.send(isOn ? "m.old" : "m.old", "");
bus.send("n.old"); // text
bus.find("m", "old");
bus.list("m.old");
["m.old" as const].forEach((name) => bus.send(name, ""));
const NAMES = { first: "m.old" } as const;
bus.send(NAMES.first, "");
const unused = "m.old"; // text
bus.module("m", { old: () => 1, other: () => 1 }, { commands: ["old", "other"] });
bus.module("n", { old: () => 1 }); // text
createClient<Commands>(transport).trySend("m.old", "");
createGateway(bus, { expose: { "m.old": unchecked } }).dispatch({ module: "m", command: "old" });
createGateway(bus, { expose: {}, aliases: { "m.old": "m.other" } }); // text
isDeclaredError(bus, "m.old", error);
isBusError(error) && error.command === "m.old";
error instanceof Error && error.name === "m.old"; // text
bus.use(({ name }, next) => { switch (name) { case "m.old": } return next(); });
bus.use((call, next) => { const { name } = call; name !== "m.old"; return next(); });
bus.use("m.*", (call, next) => { call.command === "old"; return next(); });
bus.use("n.*", (call, next) => { call.command === "old"; return next(); }); // text
reactTo(hub, "*", (_, event) => event.name === "m.old");
const listener: Listener<{ "m.old": void }, "*"> = (_, name) => name === "m.old";
const first = (): Name => "m.old";
const row: { name: Name; label: string } = { name: "m.old",
  label: "m.old" }; // text
const limits: Partial<Record<Name, string>> = { "m.old":
  "m.old" }; // text
limits["m.old"];
const slow = new Set<Name>(["m.old"]);
slow.has("m.old");
let current: Name = "m.old";
current = "m.old";
const allow = (...names: Name[]) => names.includes("m.old");
allow("m.other", "m.old");
const either = (name: "m.old" | "m.other") => bus.use(name, (_, next) => next());
either("m.old");
`,
  "types.ts": `import type * as busmap from "busmap";
import type { Call, CommandName, Handler, Result } from "busmap";
import type { Commands } from "./bus.js";
type Reads = "m.old" | "m.other";
type Unrelated = "m.old"; // text
type A = Call<Commands, Reads>;
type B = busmap.Outcome<Commands, "m.old">;
type C = import("busmap").Payload<Commands, "m.old">;
type D = Exclude<CommandName<Commands>, "m.old">;
type Own<Name extends CommandName<Commands>> = Result<Commands, Name>;
type E = Own<"m.old">;
type F = Commands["m"]["old"];
type G = Pick<Commands["m"], "old">;
type H = Commands["n"]["old"]; // text
const handler: Handler<Commands, "m.old"> = () => 1;
`,
  "plain.js": `import { invokers } from "busmap";
import { bus } from "./bus.js";
bus.send("m.old", "");
invokers(bus).m["old"]("");
invokers(bus).m?.old("");
`,
};
const tsconfig = { compilerOptions: { ...compilerOptions, allowJs: true, noEmit: true } };

it("a rename reaches every form of a name, and nothing else", () => {
  const folder = writeProject({ ...files, "tsconfig.json": tsconfig });
  run(["rename", "m.old", "m.fresh"], folder);
  for (const [name, text] of Object.entries(files)) {
    const expected = text.replace(/^.*(?<!\/\/ text)$/gm, (line) =>
      line.replace(/\bold\b/g, "fresh"),
    );
    expect.soft(readFileSync(join(folder, name), "utf8")).toBe(expected);
  }
});

it("neither the command nor the plug-in renames what another package declares", () => {
  const main = `import { createBus } from "busmap";
import type { Commands } from "service";
createBus<Commands>().send("m.old");`;
  const folder = writeProject({
    "node_modules/service/index.d.ts": "export interface Commands { m: { old: { result: 1 } } }",
    "node_modules/service/package.json": { types: "index.d.ts" },
    "main.ts": main,
  });
  expect(() => run(["rename", "m.old", "m.fresh"], folder)).toThrow("in another package");

  const { service } = openWorkspace(folder, undefined);
  const editor = plugin({ typescript: ts }).create({ languageService: service });
  const at = [join(folder, "main.ts"), main.indexOf("old")];
  expect(editor.getDefinitionAtPosition(...at)[0].fileName).toContain("service/index.d.ts");
  expect(editor.getRenameInfo(...at, {})).toEqual({
    canRename: false,
    localizedErrorMessage: expect.stringContaining("in another package"),
  });
});
