// A call to a worker thread, beside birpc, comlink and a bare `postMessage` that only matches ids.
// Each contestant has a process and a worker of its own, warms up, and has every result checked.
// A figure is the median of the batches in one process. The bytes go to the worker and come back,
// copied and not transferred.
import { program, type Row, runRounds } from "../harness.js";

// Left alone, glibc hands large blocks back to the system in some runs and not in others, and the
// page faults then take ten times as long as the copies, whichever the contestant.
const KEEP_FREED_MEMORY = ["mmap_threshold=33554432", "trim_threshold=1073741824", "arena_max=1"]
  .map((setting) => `glibc.malloc.${setting}`)
  .join(":");

export function measure(): Row[] {
  const timeCalls = program("port/time-calls.ts");
  const trials = ["bare postMessage", "birpc", "comlink", "busmap"].map((contestant) => ({
    contestant,
    measure: () => timeCalls(contestant),
  }));
  const before = process.env.GLIBC_TUNABLES ?? "";
  process.env.GLIBC_TUNABLES = KEEP_FREED_MEMORY;
  try {
    return runRounds(trials, 5, (name) => (name.includes("MB") ? "ms" : "µs"));
  } finally {
    process.env.GLIBC_TUNABLES = before;
  }
}
