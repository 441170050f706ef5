// Times the real language service on one generated app. Every request follows an edit, as it does
// while someone types, so each one pays for a new checker.
import { ok } from "node:assert/strict";
import ts from "typescript";
import { median } from "../harness.js";
import { openApp } from "./service.js";

const WARM_UP = 5;
const MEASURED = 7;

const [folder = "", app = ""] = process.argv.slice(2);
const { service, file, type } = openApp(folder);

/** The object whose properties are the modules, in an app that does not call by strings. */
const caller = app === "trpc" ? "caller" : app.endsWith("invokers") ? "api" : undefined;
const call = (command: string, payload: string): string =>
  caller ? `${caller}.m50.${command}(${payload})` : `bus.send("m50.${command}", ${payload})`;
const PAYLOAD = '{ id: 1, field505: "x" }';

const completes = (name: RegExp) => (cursor: number) =>
  service
    .getCompletionsAtPosition(file, cursor, {})
    ?.entries.some((entry) => name.test(entry.name));
const errors = (count: number) => () => service.getSemanticDiagnostics(file).length === count;

/** The code to type, with `¦` as the cursor, and a request that must give the right answer. */
const requests: Record<string, [code: string, ask: (cursor: number) => unknown]> = {
  "name completion": [caller ? `${caller}.m50.¦` : 'bus.send("m50.¦")', completes(/c505$/)],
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
  const cursor = type(code);
  const started = performance.now();
  ok(ask(cursor), `Wrong answer for ${code}`);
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
