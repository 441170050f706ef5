// Plain JavaScript, so that a worker thread, a child process and a browser can all load it.
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";

const aborted = (signal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve, { once: true }));

/** A gateway whose `state` counts what its handlers are doing. */
export function createService() {
  const state = { runs: 0, running: 0, produced: 0, producers: 0, errors: [] };
  const bus = createBus();
  bus.module("t", {
    echo(payload) {
      state.runs++;
      return payload;
    },
    state: () => ({ ...state }),
    context: (_, call) => call.context,
    refuse(_, call) {
      throw call.fail("NO", { at: new Date(0) });
    },
    text(length) {
      state.runs++;
      return "x".repeat(length);
    },
    async hang(_, call) {
      state.runs++;
      state.running++;
      await aborted(call.signal);
      state.running--;
    },
    spin() {
      for (;;);
    },
    /** Gives `count` items, and then stays idle if `idle`. */
    async *items({ count = Infinity, size, idle }, call) {
      state.producers++;
      try {
        for (let index = 0; index < count; index++) {
          state.produced++;
          yield size ? "x".repeat(size) : index;
        }
        if (idle) await aborted(call.signal);
      } finally {
        state.producers--;
      }
    },
  });
  const onError = (error) => state.errors.push(error);
  return { state, gateway: createGateway(bus, { expose: { "t.*": unchecked }, onError }) };
}
