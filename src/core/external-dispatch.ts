// How a call from outside the process enters a bus.
import { errorAbout } from "../errors/raise.js";
import { isName, splitName } from "../support/names.js";
import { isStream } from "../support/streams.js";
import {
  AwaitedSignal,
  CancellableOptions,
  cancellationIn,
  defineLazySignal,
} from "./cancellation.js";
import { MODULE_FALLBACK } from "./choose.js";
import { dispatch, type Select, start, withMiddleware } from "./pipeline.js";
import { isFindable, type Routes, stepByKey } from "./routes.js";
import type { Options, Run, Step } from "./runtime.js";

interface ExternalOptions extends Options {
  /** After an abort, the call settles when its handler does, and not at once. */
  readonly waitForHandler?: boolean | undefined;
}

export type Invoke = (payload: unknown, options: ExternalOptions | undefined) => Promise<unknown>;

export interface ExternalDispatch {
  /** For a name that the compiler has checked. It reaches any handler. */
  invoker(name: string): Invoke;
  /** For a name that a caller chose. It reaches only what `bus.find` does. */
  find(name: string): Invoke | undefined;
  /** The names, and the patterns of fallbacks, that `find` can reach. */
  findable(): string[];
  /** Whether a name has a handler or a fallback. */
  isServed(name: string): boolean;
  /** The `"module.*"` of each module that has a handler or a loader. A fallback does not count. */
  handledModules(): Set<string>;
  /** Changes whenever a handler is added or removed. */
  revision(): number;
}

/** The bus's own refusal searches every name for a hint, which a caller outside never sees. */
const refuse: Step = (_, { name }) => {
  throw errorAbout("NO_HANDLER", name, "has no handler that accepts it");
};

const stepByName: Select = (route) =>
  route.handlers.length ? route.run : withMiddleware(route, refuse);

/** Starts a server's call, whose signal is made only if the call reads it. */
const startLazily: Run = (step, call) =>
  start((payload) => {
    const { cancellation } = call;
    if (cancellation?.aborted) throw cancellation.reason;
    defineLazySignal(call);
    const result = step(payload, call);
    // A Node stream can fail before the next microtask.
    if (isStream(result)) cancellation?.noteStream(result);
    return result;
  }, call);

export function createExternalDispatch({ bus, registry }: Routes): ExternalDispatch {
  const invoker =
    (name: string, select: Select): Invoke =>
    (payload, options) => {
      const { context, waitForHandler } = options ?? {};
      const cancellation = cancellationIn(options);
      if (options instanceof CancellableOptions)
        return dispatch(bus, bus, name, payload, { context, cancellation }, select, startLazily);
      const signal = options?.signal;
      if (!signal || !waitForHandler)
        return dispatch(bus, bus, name, payload, { context, signal }, select);
      const awaited = { context, signal, cancellation: new AwaitedSignal(signal, cancellation) };
      return dispatch(bus, bus, name, payload, awaited, select, start);
    };

  return {
    invoker: (name) => invoker(name, stepByName),
    find: (name) =>
      isName(name) && isFindable(bus.lookup(name))
        ? invoker(name, (route) => stepByKey(route, refuse))
        : undefined,
    findable: () =>
      [...registry.byPattern].flatMap(([pattern, entries]) =>
        [...entries].some(({ named }) => named) ? pattern : [],
      ),
    isServed: (name) => bus.lookup(name).handlers.length > 0,
    handledModules: () =>
      new Set(
        registry
          .entries()
          .filter(({ rank }) => rank < MODULE_FALLBACK)
          .map(({ pattern }) => `${splitName(pattern)[0]}.*`),
      ),
    revision: registry.revision,
  };
}
