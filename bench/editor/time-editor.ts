// Times the real language service on one generated app. Every request follows an edit, as it does
// while someone types, so each one pays for a new checker.
import { ok } from "node:assert/strict";
import ts from "typescript";
import { median } from "../harness.js";

const WARM_UP = 5;
const MEASURED = 7;

const [folder = "", dialect] = process.argv.slice(2);
const file = `${folder}/callers/m50.ts`;
const { options, fileNames } = ts.parseJsonConfigFileContent(
  JSON.parse(ts.sys.readFile(`${folder}/tsconfig.json`) ?? ""),
  ts.sys,
  folder,
);
const original = ts.sys.readFile(file) ?? "";
let text = original;
let version = 0;

const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => options,
  getScriptFileNames: () => fileNames,
  getProjectVersion: () => `${version}`,
  getScriptVersion: (name) => (name === file ? `${version}` : "0"),
  getScriptSnapshot: (name) =>
    ts.ScriptSnapshot.fromString(name === file ? text : (ts.sys.readFile(name) ?? "")),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
});

const call = (command: string, payload: string): string =>
  dialect === "trpc"
    ? `caller.m50.${command}(${payload})`
    : `bus.send("m50.${command}", ${payload})`;
const PAYLOAD = '{ id: 1, field505: "x" }';

const completes = (name: RegExp) => (cursor: number) =>
  service
    .getCompletionsAtPosition(file, cursor, {})
    ?.entries.some((entry) => name.test(entry.name));
const errors = (count: number) => () => service.getSemanticDiagnostics(file).length === count;

/** The code to type, with `¦` as the cursor, and a request that must give the right answer. */
const requests: Record<string, [code: string, ask: (cursor: number) => unknown]> = {
  "name completion": [
    dialect === "trpc" ? "caller.m50.¦" : 'bus.send("m50.¦")',
    completes(/c505$/),
  ],
  "payload completion": [call("c505", "{ ¦ }"), completes(/^field505$/)],
  hover: [
    `const ¦result = await ${call("c505", PAYLOAD)}`,
    (cursor) =>
      ts
        .displayPartsToString(service.getQuickInfoAtPosition(file, cursor)?.displayParts)
        .includes("Result505"),
  ],
  "errors after an edit": [call("c505", PAYLOAD), errors(0)],
  "errors after a typo": [call("c5o5", PAYLOAD), errors(1)],
};

function time([code, ask]: [string, (cursor: number) => unknown]): number {
  const typed = `${original}\n// edit ${++version}\n${code};\n`;
  text = typed.replace("¦", "");
  const started = performance.now();
  ok(ask(typed.indexOf("¦")), `Wrong answer for ${code}`);
  return performance.now() - started;
}

const rounds = Array.from({ length: WARM_UP + MEASURED }, () =>
  Object.values(requests).map(time),
).slice(WARM_UP);
const medians = Object.keys(requests).map((name, index) => [
  `editor, ${name}`,
  median(rounds.map((round) => round[index] ?? Number.NaN)),
]);
console.log(JSON.stringify(Object.fromEntries(medians)));
