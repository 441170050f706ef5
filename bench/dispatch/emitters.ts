import { createBus, type None } from "busmap";
import type { Listener, Payload } from "./workload.js";

type Name = `${string}.${string}`;

export interface Emitter {
  on(name: Name, listener: Listener): unknown;
  emit(name: Name, payload: Payload): unknown;
}

const newBus = (): ReturnType<typeof createBus<None, Record<Name, Payload>>> => createBus();

export const emitters: Record<string, () => Emitter | Promise<Emitter>> = {
  nanoevents: async () => (await import("nanoevents")).createNanoEvents(),
  busmap: newBus,
  eventemitter3: async () => new (await import("eventemitter3")).EventEmitter(),
};

export const publishers: Record<string, () => Emitter | Promise<Emitter>> = {
  "async loop"() {
    const table = new Map<string, Listener[]>();
    return {
      on: (name, listener) => table.set(name, [...(table.get(name) ?? []), listener]),
      async emit(name, payload) {
        for (const listener of table.get(name) ?? []) await listener(payload);
      },
    };
  },
  busmap() {
    const { on, publish } = newBus();
    return { on, emit: publish };
  },
  emittery: async () => new (await import("emittery")).default(),
};
