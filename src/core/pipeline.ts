import { toBusError } from "../errors/raise.js";
import { untilAborted } from "../support/abort.js";
import type { CommandEntry } from "./choose.js";
import type { Around, Emitting, Options, RunningCall, Step, Target } from "./runtime.js";

/** All that a call of one name needs, worked out once. */
export interface Route extends Target {
  readonly host: Host;
  /** In the order of choice. */
  readonly handlers: readonly CommandEntry[];
  readonly middleware: readonly CommandEntry[];
  /** The middleware around the choice of a handler. */
  run: Step;
}

/** The bus as a call sees it. Its own `context` is what top-level calls inherit. */
export interface Host extends Options, Emitting {
  readonly lookup: (name: string) => Route;
}

export type Select = (route: Route) => Step;

export function createCall(
  route: Route,
  payload: unknown,
  parent: Options,
  options?: Options,
): RunningCall {
  const { host } = route;
  const call: RunningCall = {
    name: route.name,
    module: route.module,
    command: route.command,
    fail: route.fail,
    payload,
    // Always a copy, so that a handler that writes to it cannot reach another call.
    context: { ...parent.context, ...options?.context },
    signal: options?.signal ?? parent.signal,
    send: (name, payload, options) => dispatch(host, call, name, payload, options),
    trySend: (name, payload, options) => attempt(host, call, name, payload, options),
    emit: host.emit,
    publish: host.publish,
  };
  return call;
}

/** Runs a step without throwing. An `async` function here would double the cost of a call. */
export function start(step: Step, call: RunningCall): Promise<unknown> {
  try {
    call.signal?.throwIfAborted();
    return Promise.resolve(step(call.payload, call));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** `start`, but it rejects as soon as the signal aborts. */
export function race(step: Step, call: RunningCall): Promise<unknown> {
  return call.signal ? untilAborted(call.signal, () => start(step, call)) : start(step, call);
}

export function withMiddleware(route: Route, handler: Step): Step {
  return route.middleware.reduceRight(
    (inner: Step, { run }): Step =>
      (payload, call) =>
        (run as Around)(call, (changes) => {
          if (!changes) return start(inner, call);
          const changed = "payload" in changes ? changes.payload : payload;
          return (changes.signal ? race : start)(inner, createCall(route, changed, call, changes));
        }),
    handler,
  );
}

/** Sends a command. `select` replaces the route's usual step, and `run` the race with its signal. */
export function dispatch(
  host: Host,
  parent: Options,
  name: string,
  payload: unknown,
  options?: Options,
  select?: Select,
  run = race,
): Promise<unknown> {
  try {
    const route = host.lookup(name);
    const step = select ? select(route) : route.run;
    return run(step, createCall(route, payload, parent, options));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Sends a command, and gives its outcome. */
export function attempt(
  host: Host,
  parent: Options,
  name: string,
  payload: unknown,
  options?: Options,
): Promise<unknown> {
  return dispatch(host, parent, name, payload, options).then(
    (value) => ({ ok: true, value }),
    (error) => ({ ok: false, error: toBusError(error, name, options?.signal ?? parent.signal) }),
  );
}
