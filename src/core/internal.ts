// All that code outside `core/` may ask of the core beyond its public API. A test holds that no
// other file of the core is imported from outside.
import type { UntypedBus } from "./create-bus.js";
import { createEntrance, type Entrance } from "./external-dispatch.js";
import { INTERNALS } from "./runtime.js";

export { type Aborter, Cancellation } from "./cancellation.js";
export type { UntypedBus } from "./create-bus.js";
export { hasGivenUp, type Invoke, type LazySignal } from "./external-dispatch.js";
export { discover } from "./modules.js";
export { rankOf } from "./ranks.js";
export { toRemove } from "./registry.js";
export type { Changes, Diversion, RegistrationOptions, RunningCall, Step } from "./runtime.js";

/** A bus's own methods without its map, for code that works on names known only at run time. */
export function untyped(bus: object): UntypedBus {
  return bus as UntypedBus;
}

export function entranceOf(bus: object): Entrance {
  return createEntrance(untyped(bus)[INTERNALS]);
}

/** `emit`, which also waits for asynchronous listeners. Their failures go to the bus's `onError`. */
export async function emitAndWait(bus: object, name: string, payload: unknown): Promise<void> {
  // An object that only has a bus's methods cannot tell when its listeners end.
  if (!(INTERNALS in bus)) return untyped(bus).emit(name, payload);
  const { host } = untyped(bus)[INTERNALS];
  const results: unknown[] = [];
  host.emit(name, payload, undefined, results);
  await Promise.all(
    results.map((result) =>
      Promise.resolve(result).catch((error) => host.fail(error, name, payload)),
    ),
  );
}
