// Times one language service with and without the plug-in, by turns, so that drift favours neither.
// Every request follows an edit, and so pays for a new checker and a new index.
import { ok } from "node:assert/strict";
import { createRequire } from "node:module";
import ts from "typescript";
import { openApp } from "../editor/service.js";
import { median } from "../harness.js";

const WARM_UP = 2;
const MEASURED = 7;

const [folder = "", pluginPath = ""] = process.argv.slice(2);
const { service: plain, file, type } = openApp(folder);
const plugin: ts.server.PluginModuleFactory = createRequire(import.meta.url)(pluginPath);
const project = { projectService: { logger: { info: (problem: string) => ok(false, problem) } } };
const info = { languageService: plain, project } as unknown as ts.server.PluginCreateInfo;
const extended = plugin({ typescript: ts }).create(info);

const CALL = 'bus.send("m50.c5¦05", { id: 1, field505: "x" })';

function time(code: string, ask: (cursor: number) => unknown): number {
  const cursor = type(code);
  const started = process.cpuUsage();
  ok(ask(cursor), `Wrong answer for ${code}`);
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1000;
}

const complete = (service: ts.LanguageService): number =>
  time('bus.send("m50.¦")', (cursor) => service.getCompletionsAtPosition(file, cursor, {}));

/** The app's `c505` is deprecated, and the file calls it twice. */
const diagnose = (service: ts.LanguageService): number =>
  time(CALL, () => {
    const found = [
      ...service.getSemanticDiagnostics(file),
      ...service.getSuggestionDiagnostics(file),
    ];
    return found.length === (service === extended ? 2 : 0);
  });

/** The entry, its handler and the two calls. */
const findReferences = (): number =>
  time(CALL, (cursor) => extended.getReferencesAtPosition(file, cursor)?.length === 4);

// An editor has loaded the project, and shown its errors, before anyone asks for references.
diagnose(plain);
const figures: Record<string, number> = { "first references|with": findReferences() };
/** The first request of a kind costs more, so it is not counted. The order cancels any drift. */
function compare(name: string, request: (service: ts.LanguageService) => number) {
  request(plain);
  const [a = 0, b = 0, c = 0, d = 0] = [plain, extended, extended, plain].map(request);
  return { [`${name}|without`]: (a + d) / 2, [`${name}|with`]: (b + c) / 2 };
}

const rounds = Array.from(
  { length: WARM_UP + MEASURED },
  (): Record<string, number> => ({
    ...compare("completion", complete),
    ...compare("diagnostics", diagnose),
    "references|with": findReferences(),
  }),
);
for (const key of Object.keys(rounds[0] ?? {}))
  figures[key] = median(rounds.slice(WARM_UP).map((round) => round[key] ?? Number.NaN));
console.log(JSON.stringify(figures));
