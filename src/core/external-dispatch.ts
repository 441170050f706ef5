import { errorAbout } from "../errors/raise.js";
import { isName } from "../support/names.js";
import { dispatch, race, type Select, start, withMiddleware } from "./pipeline.js";
import type { Routes } from "./routes.js";
import { isFindable, stepByKey } from "./run-time-keys.js";
import type { Options, Step } from "./runtime.js";

/** Tells of an abort without its signal, which costs Node more than a whole call to make. */
export interface LazySignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  readonly signal: AbortSignal;
}

interface EntranceOptions extends Options {
  /** After an abort, settle when the handler does and not at once. */
  readonly waitForHandler?: boolean | undefined;
  /** In place of `signal`. It always waits for the handler. */
  readonly cancellation?: LazySignal | undefined;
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
  /** Changes whenever a handler is added or removed. */
  revision(): number;
}

const waitedFor = new WeakSet<AbortSignal>();

/**
 * Whether a signal has aborted, and its caller was told so at once. A server instead waits for the
 * handler, and so its call can still succeed.
 */
export function hasGivenUp(signal: AbortSignal | undefined): boolean {
  return !!signal?.aborted && !waitedFor.has(signal);
}

const CANCELLATION = Symbol("cancellation");

// One getter for all calls: with a closure for each, V8 keeps a call until a full collection.
const LAZY_SIGNAL = {
  get(this: { [CANCELLATION]: LazySignal }): AbortSignal {
    const { signal } = this[CANCELLATION];
    waitedFor.add(signal);
    return signal;
  },
};

function withLazySignal(step: Step, cancellation: LazySignal): Step {
  return (payload, call) => {
    if (cancellation.aborted) throw cancellation.reason;
    Object.assign(call, { [CANCELLATION]: cancellation });
    return step(payload, Object.defineProperty(call, "signal", LAZY_SIGNAL));
  };
}

/** The bus's own refusal searches every name for a hint, which a caller outside never sees. */
const refuse: Step = (_, { name }) => {
  throw errorAbout("NO_HANDLER", name, "has no handler that accepts it");
};

const stepByName: Select = (route) =>
  route.handlers.length ? route.run : withMiddleware(route, refuse);

export function createEntrance({ host, registry }: Routes): Entrance {
  const invoker =
    (name: string, select: Select): Invoke =>
    (payload, options) => {
      const { cancellation, waitForHandler, signal } = options;
      if (waitForHandler && signal) waitedFor.add(signal);
      const chosen: Select = cancellation
        ? (route) => withLazySignal(select(route), cancellation)
        : select;
      return dispatch(host, host, name, payload, options, chosen, waitForHandler ? start : race);
    };

  return {
    invoker: (name) => invoker(name, stepByName),
    find: (name) =>
      isName(name) && isFindable(host.lookup(name))
        ? invoker(name, (route) => stepByKey(route, refuse))
        : undefined,
    findable: () =>
      [...registry.byPattern].flatMap(([pattern, entries]) =>
        [...entries].some(({ named }) => named) ? pattern : [],
      ),
    isServed: (name) => host.lookup(name).handlers.length > 0,
    revision: registry.revision,
  };
}
