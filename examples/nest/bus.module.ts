// Registers every provider that has a `@Command`, and lets Nest build it.
// Nest's guards, interceptors and pipes do not run for a command. Use a scope or middleware.
import { Module } from "@nestjs/common";
import { ContextIdFactory, DiscoveryModule, DiscoveryService, ModuleRef } from "@nestjs/core";
import { type Bus, createBus, type None } from "busmap";
import { scan } from "busmap/decorators";
import type { Commands, Context } from "./commands.js";

export type AppBus = Bus<Commands, None, Context>;
export const BUS = Symbol("bus");

function createAppBus(discovery: DiscoveryService, modules: ModuleRef): AppBus {
  const bus = createBus<Commands, None, Context>();

  // To Nest, an outermost call is a request. The calls that it sends inherit its id.
  bus.use((call, next) => {
    if (call.context.contextId) return next();
    const contextId = ContextIdFactory.create();
    modules.registerRequestByContextId(call.context, contextId);
    return next({ context: { contextId } });
  });

  const classes = discovery.getProviders().map(({ metatype }) => metatype);
  scan(bus, classes, {
    // Each call asks Nest, which returns the same instance for a singleton.
    lifetime: "call",
    resolve: (Class, { context }) => modules.resolve(Class, context.contextId, { strict: false }),
  });
  return bus;
}

@Module({
  imports: [DiscoveryModule],
  providers: [{ provide: BUS, useFactory: createAppBus, inject: [DiscoveryService, ModuleRef] }],
  exports: [BUS],
})
export class BusModule {}
