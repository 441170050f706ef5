import { errorAbout } from "../errors/raise.js";
import { checkPattern, isName, patternsOf, splitName } from "../support/names.js";
import type { CommandInfo } from "../types/bus.js";
import { type CommandEntry, choose } from "./choose.js";
import type { Events } from "./events.js";
import { nearest } from "./nearest.js";
import { type Host, type Route, withMiddleware } from "./pipeline.js";
import { isFallback, MIDDLEWARE } from "./ranks.js";
import { createRegistry, type Registry } from "./registry.js";
import type { Step } from "./runtime.js";

export interface Routes {
  readonly registry: Registry<CommandEntry, Route>;
  readonly host: Host;
  /** The step for a call that no handler takes. */
  readonly refuse: Step;
  readonly has: (name: string) => boolean;
  readonly list: (pattern?: string) => CommandInfo[];
}

/** The table of commands: what is registered, and the route that each name takes. */
export function createRoutes(context: object, events: Events): Routes {
  const registry = createRegistry((entries: CommandEntry[], name): Route => {
    const [module, command] = splitName(name);
    const handlers = entries.filter(({ rank }) => rank < MIDDLEWARE);
    const route: Route = {
      name,
      module,
      command,
      fail: (code, data) => errorAbout(code, name, `failed with ${code}`, { data }),
      host,
      handlers,
      middleware: entries.slice(handlers.length),
      run: choose(handlers, refuse),
    };
    route.run = withMiddleware(route, route.run);
    return route;
  });
  const { lookup } = registry;
  const host: Host = { ...events, context, lookup };

  const has = (name: string): boolean => isName(name) && !lookup(name).handlers.every(isFallback);

  const names = (): string[] => [...registry.byPattern.keys()].filter(has);

  const refuse: Step = (_, { name }) => {
    const other = !has(name) && nearest(name, names());
    const hint = other ? `, or try "${other}"` : "";
    throw errorAbout("NO_HANDLER", name, `has no handler that accepts it. Register one${hint}`);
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

  return { registry, host, refuse, has, list };
}
