import { createRequire } from "node:module";
import { expect, it } from "vitest";
import { findDifferences } from "./compare.js";

it("an expression compiles on the bus exactly when it compiles on a plain function", () => {
  expect(findDifferences(createRequire(import.meta.url).resolve("typescript/bin/tsc"))).toEqual([]);
}, 600_000);
