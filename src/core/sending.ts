import { checkName, isName, joinName } from "../support/names.js";
import { rejectWithAll } from "./aggregate.js";
import { accepts, CONDITIONAL, type CommandEntry, choose, MODULE_FALLBACK } from "./choose.js";
import { attempt, createCall, dispatch, type Route, start, withMiddleware } from "./pipeline.js";
import type { Routes } from "./routes.js";
import type { Options, Send, Step } from "./runtime.js";

export type Invoke = (payload?: unknown, options?: Options) => Promise<unknown>;

export interface Sending {
  readonly send: Send;
  readonly trySend: Send;
  readonly collect: Send;
  invoker(module: unknown, command: unknown): Invoke;
  find(module: unknown, key: unknown): Invoke | undefined;
  /** For the gateway: the names, and the patterns of fallbacks, that `find` can reach. */
  "~findable"(): string[];
}

function isNamed({ handlers }: Route): boolean {
  return handlers.some(({ named, rank }) => named && rank < MODULE_FALLBACK);
}

function fallbacksOf({ handlers }: Route): CommandEntry[] {
  return handlers.filter(({ rank }) => rank >= MODULE_FALLBACK);
}

function everyAccepting(route: Route): Step {
  return (payload, call) => {
    const results = route.handlers
      .filter((handler) => handler.rank === CONDITIONAL && accepts(handler, call))
      .map(({ run }) =>
        start(withMiddleware(route, run as Step), createCall(route, payload, call)),
      );
    return Promise.all(results).catch(() => rejectWithAll(route.name, results));
  };
}

export function createSending({ host, refuse, registry }: Routes): Sending {
  const sending =
    (select?: (route: Route) => Step): Send =>
    (name, payload, options) =>
      dispatch(host, host, name, payload, options, select);

  const send = sending();

  // Asked again at each call: a class with a private method of that name may be registered later.
  const sendByKey = sending((route) =>
    isNamed(route) ? route.run : withMiddleware(route, choose(fallbacksOf(route), refuse)),
  );

  return {
    send,
    trySend: (name, payload, options) => attempt(host, host, name, payload, options),
    collect: sending(everyAccepting),
    invoker: (module, command) => send.bind(null, checkName(joinName(module, command))),
    find(module, key) {
      const name = joinName(module, key);
      const route = isName(name) && host.lookup(name);
      return route && (isNamed(route) || fallbacksOf(route)[0])
        ? sendByKey.bind(null, name)
        : undefined;
    },
    "~findable": () =>
      [...registry.byPattern].flatMap(([pattern, entries]) =>
        [...entries].some(({ named }) => named) ? pattern : [],
      ),
  };
}
