import { expect, it } from "vitest";
import { runTypeScript } from "../processes.js";

it.concurrent.each([
  ["blocked", []],
  ["free", ["--worker"]],
])("the heavy module gives the same answers, and leaves its caller %s", async (state, args) => {
  expect((await runTypeScript("examples/worker/main.ts", args)).trimEnd().split("\n")).toEqual([
    "primes below a million: 78498",
    `meanwhile this thread was ${state}`,
    "the limit is 100000000",
    "next: 1009",
    "next: 1013",
  ]);
});
