// The table of commands: what is registered, and the route that each name takes.
import { errorAbout } from "../errors/raise.js";
import { checkPattern, isName, patternsOf, splitName } from "../support/names.js";
import type { CommandInfo } from "../types/bus.js";
import { type CommandEntry, choose, isFallback, MIDDLEWARE } from "./choose.js";
import type { Events } from "./events.js";
import { nearest } from "./nearest.js";
import { type BusRuntime, type Route, withMiddleware } from "./pipeline.js";
import { createRegistry, type Registry } from "./registry.js";
import type { Step } from "./runtime.js";

export interface Routes {
  readonly registry: Registry<CommandEntry, Route>;
  readonly bus: BusRuntime;
  /** The step for a call that no handler accepts. */
  readonly refuse: Step;
  readonly has: (name: string) => boolean;
  readonly list: (pattern?: string) => CommandInfo[];
}

export function createRoutes(context: object, events: Events): Routes {
  const registry = createRegistry((entries: CommandEntry[], name): Route => {
    const [module, command] = splitName(name);
    const handlers = entries.filter(({ rank }) => rank < MIDDLEWARE);
    const route: Route = {
      name,
      module,
      command,
      fail: (code, data) => errorAbout(code, name, `failed with ${code}`, { data }),
      bus,
      handlers,
      middleware: entries.slice(handlers.length),
      run: choose(handlers, refuse),
    };
    route.run = withMiddleware(route, route.run);
    return route;
  });
  const { lookup } = registry;
  const bus: BusRuntime = { ...events, context, lookup };

  const has = (name: string): boolean => isName(name) && !lookup(name).handlers.every(isFallback);

  /** The names that have a handler of their own, in the order of registration. */
  const names = (): string[] => {
    const handlers = registry.entries().filter(({ rank }) => rank < MIDDLEWARE);
    return [...new Set(handlers.map(({ pattern }) => pattern))].filter(isName);
  };

  const refuse: Step = (_, { name }) => {
    if (has(name))
      throw errorAbout("NO_HANDLER", name, "has no handler that accepts it. Register one");
    const other = nearest(name, names());
    const hint = other ? `, or try "${other}"` : "";
    throw errorAbout("NO_HANDLER", name, `has no handler. Register one${hint}`);
  };

  const list = (pattern = "*"): CommandInfo[] => {
    checkPattern(pattern);
    return names()
      .filter((name) => patternsOf(name).includes(pattern))
      .map((name) => {
        const { module, command, handlers } = lookup(name);
        const description = handlers.find((handler) => handler.description)?.description;
        return { name, module, command, ...(description && { description }) };
      });
  };

  return { registry, bus, refuse, has, list };
}

/**
 * Whether a key that arrives at run time may reach the route. Such a key reaches only named
 * handlers and fallbacks, because `private` does not exist at run time.
 */
export function isFindable(route: Route): boolean {
  return route.handlers.some((handler) => handler.named);
}

/** Ask this at each call, because a class with a private method of that name may be registered later. */
export function stepByKey(route: Route, refuse: Step): Step {
  const { handlers } = route;
  return handlers.some((handler) => handler.named && !isFallback(handler))
    ? route.run
    : withMiddleware(route, choose(handlers.filter(isFallback), refuse));
}
