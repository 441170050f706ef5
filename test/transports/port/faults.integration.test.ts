import { expect, it } from "vitest";
import { run } from "../../processes.js";

const THREW = "UNAVAILABLE: No licence key";

it.each([
  ["a worker serves late, and then closes its server", [[[1, 2]], "UNAVAILABLE"]],
  ["a worker throws at start-up", [THREW, THREW]],
  ["a worker is terminated in mid-call", ["UNAVAILABLE", "UNAVAILABLE", "UNAVAILABLE"]],
  ["a worker had already ended", ["UNAVAILABLE"]],
  ["a socket is cut in mid-stream", [{ done: false, value: 0 }, "UNAVAILABLE"]],
  ["a reader never reads", [128]],
  ["a producer never yields", ["UNAVAILABLE"]],
])("%s: no producer is left, and the process exits by itself", async (fault, outcomes) => {
  // Less than a heartbeat's patience, so that one left running shows.
  const printed = await run(process.execPath, ["test/transports/port/faults.mjs", fault], {
    timeout: 20_000,
  });
  expect(JSON.parse(printed)).toEqual({ outcomes, left: 0 });
});

it.each(["context", "handler", "producer"])(
  "no other call sees the first store of a process, entered in a %s",
  async (place) => {
    const printed = await run(process.execPath, ["test/transports/port/first-store.mjs", place]);
    expect(JSON.parse(printed).others).toEqual(Array(4).fill("nobody"));
    if (place === "producer") expect(JSON.parse(printed).first).toBe("ada");
  },
);
