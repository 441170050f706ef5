// An entry point's budget is today's figure with a few percent to spare, so that it catches growth.
import { describe, expect, it } from "vitest";
import { bundledBytes, MINIMAL_APP } from "../../bench/size/index.js";

describe("bytes, minified and gzipped", () => {
  // The app is over its budget. `it.fails` turns red once it fits, and the second test holds it until then.
  it.fails("of a minimal app are within its budget", () =>
    expect(bundledBytes(MINIMAL_APP)).toBeLessThanOrEqual(4500));
  it("of a minimal app do not grow", () =>
    expect(bundledBytes(MINIMAL_APP)).toBeLessThanOrEqual(5075));

  it.each([
    ["busmap", 7850],
    ["busmap/middleware", 5600],
    ["busmap/decorators", 2600],
    ["busmap/gateway", 6400],
    ["busmap/contract", 26750],
    ["busmap/http", 16400],
    ["busmap/node", 13250],
    ["busmap/port", 17200],
    ["busmap/nats", 26300],
  ])("of all of %s", (entry, budget) => {
    expect(bundledBytes(`export * from "${entry}"`)).toBeLessThanOrEqual(budget);
  });
});
