import { check, errorAbout } from "../errors/raise.js";
import { forEachMember, isPlain } from "../support/objects.js";
import { loadOnce } from "../support/promises.js";
import type { RunningCall, Step } from "./runtime.js";

interface Discovered {
  readonly handlers: Map<string, unknown>;
  /** Whether the keys are certain to be commands, which is true only of a plain object. */
  readonly named: boolean;
}

type Members = Record<string | symbol, unknown>;

/** Finds the functions of a plain object, an instance or an imported file, and binds them to it. */
export function discover(module: string, implementation: unknown): Discovered {
  const isObject = typeof implementation === "object" && implementation;
  check(isObject && !(implementation instanceof Promise), module, "needs an object or a loader");
  const members = implementation as Members;
  const isFile = members[Symbol.toStringTag] === "Module" || "__esModule" in members;

  const named = !isFile && isPlain(members);
  const handlers = new Map<string, unknown>();
  forEachMember(members, (key, property, layer) => {
    if (typeof key === "symbol") return;
    // Bundlers expose a file's exports through getters; no other getter is run.
    const value = isFile ? members[key] : property.value;
    if (typeof value === "function" && value.prototype !== layer)
      handlers.set(key, value.bind(members));
    // A plain object's other values are kept, for the registry to refuse.
    else if (named && !property.get) handlers.set(key, value);
    else handlers.delete(key);
  });
  return { handlers, named };
}

/** One handler for all of a module's commands, which loads the module on first use. */
export function lazyHandler(module: string, load: () => unknown): Step {
  // The loader starts a step later, so that one which sends to its own module does not run twice.
  const loaded = loadOnce(async () => discover(module, await Promise.resolve().then(load)));
  return async (payload: unknown, call: RunningCall) => {
    const handler = (await loaded()).handlers.get(call.command);
    if (typeof handler !== "function") {
      throw errorAbout("NO_HANDLER", call.name, "is not in the loaded module. Export it");
    }
    call.signal?.throwIfAborted();
    return handler(payload, call);
  };
}
