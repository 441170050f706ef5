import { createBus, invokers, type Scope, scope } from "busmap";
import type { ActionHandler, Context } from "moleculer";
import {
  type Around,
  at,
  byModule,
  commands,
  type Handler,
  names,
  type Payload,
} from "./workload.js";

/** Sends the command with this index. */
export type Send = (index: number, payload: Payload) => Promise<unknown>;
type Contestant = (middleware: Around[]) => Send | Promise<Send>;

type Commands = Record<`${string}.${string}`, { payload: Payload; result: number }>;
type Bus = ReturnType<typeof createBus<Commands>>;

function through(bus: Bus, middleware: Around[]): Send {
  for (const each of middleware) bus.use(each);
  return (index, payload) => bus.send(at(names, index), payload);
}

/** A call site in an app names one command, so this compiles a call site for each command. */
function fromCallSites(callOf: (name: string) => string): Send {
  const bus = createBus<Commands>();
  for (const { name, handler } of commands) bus.handle(name, handler);
  const source = `return [${names.map((name) => `(payload) => ${callOf(name)}`)}]`;
  const sites: Handler[] = new Function("invokers", "bus", source)(invokers, bus);
  return (index, payload) => at(sites, index)(payload);
}

const table = new Map<string, Handler>(commands.map(({ name, handler }) => [name, handler]));

function handlerOf(name: string): Handler {
  const handler = table.get(name);
  if (!handler) throw new Error(`No handler for ${name}`);
  return handler;
}

export const senders: Record<string, Contestant> = {
  "async function around a Map"() {
    const send = async (name: string, payload: Payload): Promise<number> =>
      handlerOf(name)(payload);
    return (index, payload) => send(at(names, index), payload);
  },

  "the same with `return await`"() {
    const send = async (name: string, payload: Payload): Promise<number> =>
      await handlerOf(name)(payload);
    return (index, payload) => send(at(names, index), payload);
  },

  "hand-unrolled chain"(middleware) {
    const [first, second, third] = middleware as [Around, Around, Around];
    return (index, payload) => {
      const call = { name: at(names, index), payload };
      return first(call, () =>
        second(call, () => third(call, () => handlerOf(call.name)(payload))),
      );
    };
  },

  "busmap handle"(middleware) {
    const bus = createBus<Commands>();
    for (const { name, handler } of commands) bus.handle(name, handler);
    return through(bus, middleware);
  },

  "busmap invokers"(middleware) {
    const bus = createBus<Commands>();
    for (const { name, handler } of commands) bus.handle(name, handler);
    for (const each of middleware) bus.use(each);
    const modules = invokers(bus);
    const functions = commands.map(({ module, command }) => modules[module]?.[command] as Handler);
    return (index, payload) => at(functions, index)(payload);
  },

  "busmap send, own call sites": () => fromCallSites((name) => `bus.send("${name}", payload)`),

  "busmap invokers, own call sites": () =>
    fromCallSites((name) => `invokers(bus).${name}(payload)`),

  "busmap scopes"(middleware) {
    const bus = createBus<Commands>();
    const innermost = middleware.reduce(
      (outer, step) => scope(outer, step),
      bus as Scope<Commands>,
    );
    for (const { name, handler } of commands) innermost.handle(name, handler);
    return through(bus, []);
  },

  "busmap module"(middleware) {
    const bus = createBus<Commands>();
    for (const [module, members] of Object.entries(byModule((handler) => handler)))
      bus.module(module, members);
    return through(bus, middleware);
  },

  "busmap handlers": (middleware) =>
    through(createBus<Commands>({ handlers: byModule((handler) => handler) }), middleware),

  async "@nestjs/cqrs"() {
    await import("reflect-metadata");
    const { NestFactory } = await import("@nestjs/core");
    const { Module } = await import("@nestjs/common");
    const { CommandBus, CommandHandler, CqrsModule } = await import("@nestjs/cqrs");
    const kinds = commands.map(({ handler }) => {
      class Command {
        constructor(readonly n: number) {}
      }
      class Provider {
        readonly execute = handler;
      }
      CommandHandler(Command)(Provider);
      return { Command, Provider };
    });
    class App {}
    Module({ imports: [CqrsModule.forRoot()], providers: kinds.map(({ Provider }) => Provider) })(
      App,
    );
    const bus = (await NestFactory.createApplicationContext(App, { logger: false })).get(
      CommandBus,
    );
    return (index, { n }) => bus.execute(new (at(kinds, index).Command)(n));
  },

  async moleculer(middleware) {
    const { ServiceBroker } = (await import("moleculer")).default;
    const broker = new ServiceBroker({
      logger: false,
      middlewares: middleware.map((around) => ({
        localAction: (next: ActionHandler) => (context: Context) =>
          around(context, () => next(context)),
      })),
    });
    const services = byModule(
      (handler) => (context: { params: Payload }) => handler(context.params),
    );
    for (const [name, actions] of Object.entries(services)) broker.createService({ name, actions });
    await broker.start();
    return (index, payload) => broker.call(at(names, index), payload);
  },

  async tRPC(middleware) {
    const t = (await import("@trpc/server")).initTRPC.create();
    const base = middleware.reduce(
      (procedure, around) => procedure.use((call) => around(call, call.next)),
      t.procedure,
    );
    const router = t.router(
      byModule((handler) =>
        base.input((raw) => raw as Payload).mutation(({ input }) => handler(input)),
      ),
    );
    const caller = t.createCallerFactory(router)({}) as unknown as Record<
      string,
      Record<string, Handler>
    >;
    return (index, payload) => {
      const { module, command } = at(commands, index);
      return (caller[module] as Record<string, Handler>)[command]?.(payload) as Promise<number>;
    };
  },
};
