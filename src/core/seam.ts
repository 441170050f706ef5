// All that code outside `core/` may ask of the core beyond its public API. A test holds that no
// other file of the core is imported from outside.
import { isName } from "../support/names.js";
import type { UntypedBus } from "./create-bus.js";
import { dispatch, race, type Select, start } from "./pipeline.js";
import { isFindable, stepByKey } from "./run-time-keys.js";
import { INTERNALS, type Options } from "./runtime.js";

export type { UntypedBus } from "./create-bus.js";
export { discover } from "./modules.js";
export { areRivals, rankOf } from "./ranks.js";
export { toRemove } from "./registry.js";
export type { RegistrationOptions, RunningCall, Step } from "./runtime.js";

/** A bus's own methods without its map, for code that works on names known only at run time. */
export function untyped(bus: object): UntypedBus {
  return bus as UntypedBus;
}

interface EntranceOptions extends Options {
  /** After an abort, settle when the handler does and not at once. */
  readonly waitForHandler?: boolean | undefined;
}

export type Invoke = (payload: unknown, options: EntranceOptions) => Promise<unknown>;

/** How calls from outside the process come into a bus. */
export interface Entrance {
  /** For a name that the compiler has checked. It reaches any handler. */
  invoker(name: string): Invoke;
  /** For a name that a caller chose. It reaches what `bus.find` does. */
  find(name: string): Invoke | undefined;
  /** The names, and the patterns of fallbacks, that `find` can reach. */
  findable(): string[];
  /** Whether a name has a handler or a fallback. */
  isServed(name: string): boolean;
}

export function entranceOf(bus: object): Entrance {
  const { host, registry, refuse } = untyped(bus)[INTERNALS];
  const invoker =
    (name: string, select?: Select): Invoke =>
    (payload, options) =>
      dispatch(host, host, name, payload, options, select, options.waitForHandler ? start : race);

  return {
    invoker,
    isServed: (name) => host.lookup(name).handlers.length > 0,
    find: (name) =>
      isName(name) && isFindable(host.lookup(name))
        ? invoker(name, (route) => stepByKey(route, refuse))
        : undefined,
    findable: () =>
      [...registry.byPattern].flatMap(([pattern, entries]) =>
        [...entries].some(({ named }) => named) ? pattern : [],
      ),
  };
}
