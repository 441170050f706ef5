// The editor plug-in at 1,000 commands, and `busmap check` against tsc on the same project.
import { execFileSync } from "node:child_process";
import { benchPath, program, type Row, runRounds } from "../harness.js";
import { COMPILERS } from "../types/compilers.js";
import { type App, generate, writeApp } from "../types/generate.js";

function measurePlugin(): Row[] {
  const timePlugin = program("tools/time-plugin.ts");
  const apps: App[] = ["busmap flat handle", "busmap nested module"];
  const trials = apps.map((app) => {
    const files = generate(app, 1000);
    const module = files["modules/m50.ts"] ?? "";
    files["modules/m50.ts"] = module.replace(/^ +("m50\.)?c505\b/m, "/** @deprecated */\n$&");
    const folder = writeApp(`plug-in ${app}`, files);
    const plugin = benchPath("../dist/tools/editor.cjs");
    return { contestant: app, measure: () => timePlugin(folder, plugin) };
  });
  // One process measures both sides, and names each figure "request|side".
  return runRounds(trials, 2, () => "ms of CPU").map((row) => {
    const [request, side] = row.case.split("|");
    const name = `plug-in, ${request}, ${row.contestant.replace("busmap ", "")}`;
    return { ...row, case: name, contestant: `${side} the plug-in` };
  });
}

/** Times a whole process. Each exits with a failure if it finds an error. */
function timeProcess(...args: string[]): number {
  const started = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - started;
}

function measureCheck(): Row[] {
  const sizes = process.env.SIZES?.split(",").map(Number) ?? [1000, 5000];
  const apps: App[] = ["busmap nested module", "busmap nested module invokers"];
  const commands = {
    "tsc 5.9": [COMPILERS["5.9"]],
    "busmap check": [benchPath("../dist/tools/busmap.js"), "check"],
  };
  const trials = apps.flatMap((app) =>
    sizes.flatMap((size) => {
      const folder = writeApp(`${app} ${size}`, generate(app, size));
      const name = `whole run, ${size} commands, ${app.replace("busmap ", "")}`;
      return Object.entries(commands).map(([contestant, args]) => ({
        contestant,
        measure: () => ({ [name]: timeProcess(...args, "-p", folder) }),
      }));
    }),
  );
  return runRounds(trials, 2, () => "ms");
}

export function measure(): Row[] {
  return [...measurePlugin(), ...measureCheck()];
}
