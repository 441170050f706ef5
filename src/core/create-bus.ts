import type { Bus, CreateArgs } from "../types/bus.js";
import type { None } from "../types/support.js";
import type { CommandMap, EventMap } from "../types/valid-map.js";
import { createEvents, type Events as EventMethods } from "./events.js";
import { createRegistration, type Registration } from "./registration.js";
import { createRoutes, type Routes } from "./routes.js";
import { INTERNALS } from "./runtime.js";
import { createSending, type Sending } from "./sending.js";

/** A bus without its map, as the runtime builds it. */
export interface UntypedBus
  extends EventMethods,
    Registration,
    Sending,
    Pick<Routes, "has" | "list"> {
  readonly [INTERNALS]: Routes;
}

/**
 * Makes a bus that checks every handler, call and listener against its maps.
 *
 * @example
 * ```ts
 * const greeter = createBus<{ "greet.hello": { payload: string; result: string } }>();
 * greeter.handle("greet.hello", (name) => `Hello, ${name}`);
 * const greeting = await greeter.send("greet.hello", "Ada");
 * ```
 */
export function createBus<
  Commands extends CommandMap<Commands>,
  Events extends EventMap<Events> = None,
  Context extends object = None,
>(...[options]: CreateArgs<Commands, Events, Context>): Bus<Commands, Events, Context> {
  const events = createEvents(options?.onError);
  const routes = createRoutes(options?.context, events);
  const bus: UntypedBus = {
    ...events,
    ...createRegistration(routes.registry),
    ...createSending(routes),
    has: routes.has,
    list: routes.list,
    [INTERNALS]: routes,
  };
  for (const [module, implementation] of Object.entries(options?.handlers ?? {})) {
    bus.module(module, implementation);
  }
  return bus as unknown as Bus<Commands, Events, Context>;
}
