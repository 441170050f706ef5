import type { RunningCall, Step } from "../core/internal.js";
import { check, errorAbout } from "../errors/raise.js";
import { loadOnce } from "../support/promises.js";
import { type Class, type Marks, readMarks } from "./marks.js";

/** A decorated class, or an instance of one. */
export interface Service {
  readonly Class: Class;
  readonly instance: object | undefined;
  readonly marks: Marks;
}

export type Resolve = (Class: Class, call: RunningCall) => unknown;

function toService(candidate: unknown): Service | undefined {
  const isInstance = typeof candidate === "object" && candidate !== null;
  const Class = isInstance ? Object.getPrototypeOf(candidate)?.constructor : candidate;
  const marks = readMarks(Class);
  if (!marks.module && !marks.commands.length) return undefined;
  return { Class, instance: isInstance ? candidate : undefined, marks };
}

/** The decorated classes and instances among the sources and their exports, each once. */
export function findServices(sources: readonly unknown[]): Service[] {
  const candidates = sources.flatMap((source) => {
    check(!(source instanceof Promise), "scan", "was given a promise. Await the import first");
    return typeof source === "object" && source && !toService(source)
      ? Object.values(source)
      : [source];
  });
  const services = [...new Set(candidates)].flatMap((candidate) => toService(candidate) ?? []);
  // A file may export a class beside a ready instance of it.
  const built = new Set(services.map(({ Class, instance }) => instance && Class));
  return services.filter(({ Class, instance }) => instance || !built.has(Class));
}

/** Makes handlers that call a service's methods. The service is built when the first one is called. */
export function handlersFor(
  { Class, instance }: Service,
  resolve: Resolve,
  lifetime: "singleton" | "call",
): (method: string | symbol) => Step {
  let ready: unknown = instance;

  const build = async (call: RunningCall): Promise<unknown> => resolve(Class, call);
  const buildOnce = loadOnce(async (call: RunningCall) => {
    ready = await build(call);
    return ready;
  });

  return (method) => {
    const run = (service: unknown, payload: unknown, call: RunningCall): unknown => {
      const handler = (service as Record<string | symbol, unknown> | undefined)?.[method];
      if (typeof handler !== "function") {
        const problem = `has no method ${String(method)} on what was built for ${Class.name}. Check resolve`;
        throw errorAbout("NO_HANDLER", call.name, problem);
      }
      call.signal?.throwIfAborted();
      return handler.call(service, payload, call);
    };
    return (payload, call) =>
      ready
        ? run(ready, payload, call)
        : (lifetime === "call" ? build : buildOnce)(call).then((built) =>
            run(built, payload, call),
          );
  };
}
