// Times one language service with and without the plug-in, by turns, so that drift favours neither.
// Every request follows an edit, and so pays for a new checker and a new index.
import { ok } from "node:assert/strict";
import { createRequire } from "node:module";
import ts from "typescript";
import { openApp } from "../editor/service.js";
import { median } from "../harness.js";

const WARM_UP = 3;
const MEASURED = 9;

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
const rounds = Array.from({ length: WARM_UP + MEASURED }, (_, round) => {
  const services = Object.entries({ without: plain, with: extended });
  if (round % 2) services.reverse();
  return Object.fromEntries([
    ...services.map(([name, service]) => [`completion|${name}`, complete(service)]),
    ...services.map(([name, service]) => [`diagnostics|${name}`, diagnose(service)]),
    ["references|with", findReferences()],
  ]);
});
for (const key of Object.keys(rounds[0] ?? {}))
  figures[key] = median(rounds.slice(WARM_UP).map((round) => round[key]));
console.log(JSON.stringify(figures));
