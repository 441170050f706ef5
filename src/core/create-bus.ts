import type { OnError } from "../errors/report.js";
import type { Bus, CreateArgs, WithoutOptions } from "../types/bus.js";
import type { None } from "../types/support.js";
import type { CommandMap, EventMap } from "../types/valid-map.js";
import { createEvents, type Events as EventTable } from "./events.js";
import type { BusRuntime } from "./pipeline.js";
import { createRegistration, type Registration, refuseDuplicate } from "./registration.js";
import { createRoutes, type Routes } from "./routes.js";
import { type Emitting, INTERNALS } from "./runtime.js";
import { createSending, type Sending } from "./sending.js";

/** A bus without its map, as the runtime builds it. */
export interface UntypedBus
  extends Emitting,
    Pick<EventTable, "on" | "once" | "filter">,
    Registration,
    Sending,
    Pick<Routes, "has" | "list"> {
  readonly [INTERNALS]: Routes;
}

/** A bus's own methods without its map, for code that works on names known only at run time. */
export function untyped(bus: object): UntypedBus {
  return bus as UntypedBus;
}

/** Returns `undefined` for anything but a bus, even for a scope. */
export function runtimeOf(bus: object | undefined): BusRuntime | undefined {
  const routes = (bus as Partial<UntypedBus> | undefined)?.[INTERNALS];
  return routes?.list && routes.bus;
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
>(this: WithoutOptions<Context>): Bus<Commands, Events, Context>;
/** Makes a bus with a context, handlers or an `onError`. */
export function createBus<
  Commands extends CommandMap<Commands>,
  Events extends EventMap<Events> = None,
  Context extends object = None,
>(...args: CreateArgs<Commands, Events, Context>): Bus<Commands, Events, Context>;
export function createBus<
  Commands extends CommandMap<Commands>,
  Events extends EventMap<Events> = None,
  Context extends object = None,
>(...[options]: CreateArgs<Commands, Events, Context>): Bus<Commands, Events, Context> {
  const context = options?.context ?? {};
  const events = createEvents(context, options?.onError as OnError | undefined);
  const routes = createRoutes(context, events);
  const { registry } = routes;
  registry.addRule({ admit: (entry) => refuseDuplicate(registry, entry) });
  const bus: UntypedBus = {
    on: events.on,
    once: events.once,
    filter: events.filter,
    emit: (name, payload) => events.emit(name, payload),
    publish: (name, payload) => events.publish(name, payload),
    ...createRegistration(registry.add),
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
