// An entry point's budget is today's figure with a few percent to spare, so that it catches growth.
import { describe, expect, it } from "vitest";
import { bundledBytes, MINIMAL_APP } from "../../bench/size/index.js";

describe("bytes, minified and gzipped", () => {
  it("of a minimal app", () => expect(bundledBytes(MINIMAL_APP)).toBeLessThanOrEqual(4200));

  it.each([
    ["busmap", 5750],
    ["busmap/middleware", 4300],
    ["busmap/decorators", 2550],
    ["busmap/gateway", 4400],
    ["busmap/contract", 9800],
    ["busmap/http", 16750],
    ["busmap/node", 13250],
    ["busmap/port", 16400],
    ["busmap/nats", 25200],
  ])("of all of %s", (entry, budget) => {
    expect(bundledBytes(`export * from "${entry}"`)).toBeLessThanOrEqual(budget);
  });
});
