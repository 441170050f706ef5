import { program, type Row, runRounds } from "../harness.js";
import { type App, generate, writeApp } from "../types/generate.js";

const APPS: App[] = [
  "trpc",
  "busmap nested handle",
  "busmap flat handle",
  "busmap nested module",
  "busmap nested module invokers",
  "busmap nested handlers",
];

export function measure(): Row[] {
  const timeEditor = program("editor/time-editor.ts");
  const trials = APPS.map((app) => {
    const folder = writeApp(`${app} 1000`, generate(app, 1000));
    return { contestant: app === "trpc" ? "tRPC" : app, measure: () => timeEditor(folder, app) };
  });
  return runRounds(trials, 3, () => "ms");
}
