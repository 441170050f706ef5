// A container builds services when they are first used, once or for every call.
import { setTimeout as sleep } from "node:timers/promises";
import { asFunction, createContainer } from "awilix";
import { type Call, createBus, type None } from "busmap";
import { createDecorators, scan } from "busmap/decorators";

interface Commands {
  report: Record<"daily" | "yearly", { result: string }>;
  "job.run": { result: string };
}

interface Context {
  trigger?: string;
}

const { Command } = createDecorators<Commands, None, Context>();

class DailyReport {
  readonly #database: string;

  constructor({ database }: { database: string }) {
    console.log("built DailyReport");
    this.#database = database;
  }

  @Command("report.daily")
  run(_: void, call: Call<Commands, "report.daily", None, Context>): string {
    return `from ${this.#database} for a ${call.context.trigger}`;
  }
}

class YearlyReport {
  constructor() {
    console.log("built YearlyReport");
  }

  @Command("report.yearly")
  run(): string {
    return "a year";
  }
}

let jobsBuilt = 0;

class Job {
  readonly #number = ++jobsBuilt;

  @Command("job.run")
  run(): string {
    return `job ${this.#number}`;
  }
}

const container = createContainer().register({
  database: asFunction(() => "postgres").singleton(),
});
const bus = createBus<Commands, None, Context>();
scan(bus, [DailyReport, YearlyReport], { resolve: (Class) => container.build(Class) });
scan(bus, [Job], { lifetime: "call" });

console.log("scanned");
console.log(await bus.send("report.daily", undefined, { context: { trigger: "request" } }));
await sleep(1);
console.log(await bus.send("report.daily", undefined, { context: { trigger: "timer" } }));
console.log(await bus.send("job.run"), await bus.send("job.run"));
