// An entry point's budget is today's figure with a few percent to spare, so that it catches growth.
import { describe, expect, it } from "vitest";
import { bundledBytes, MINIMAL_APP } from "../../bench/size/index.js";

describe("bytes, minified and gzipped", () => {
  it("of a minimal app", () => expect(bundledBytes(MINIMAL_APP)).toBeLessThanOrEqual(4200));

  it.each([
    ["busmap", 4450],
    ["busmap/middleware", 2300],
    ["busmap/decorators", 2550],
    ["busmap/gateway", 3400],
    ["busmap/http", 8500],
    ["busmap/nats", 13100],
  ])("of all of %s", (entry, budget) => {
    expect(bundledBytes(`export * from "${entry}"`)).toBeLessThanOrEqual(budget);
  });
});
