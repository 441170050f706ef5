// A call to a worker thread, beside birpc, comlink and a bare `postMessage` that only matches ids.
// Each contestant has a process and a worker of its own, warms up, and has every result checked.
// A figure is the median of the batches in one process. The bytes go to the worker and come back,
// copied and not transferred.
import { program, type Row, runRounds } from "../harness.js";

export function measure(): Row[] {
  const timeCalls = program("port/time-calls.ts");
  const trials = ["bare postMessage", "birpc", "comlink", "busmap"].map((contestant) => ({
    contestant,
    measure: () => timeCalls(contestant),
  }));
  return runRounds(trials, 5, (name) => (name.includes("MB") ? "ms" : "µs"));
}
