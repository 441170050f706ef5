import { toBusError } from "../errors/raise.js";
import { untilAborted } from "../support/abort.js";
import { mergeContext } from "../support/context.js";
import type { CommandEntry } from "./choose.js";
import type { Events } from "./events.js";
import type { Around, Options, Origin, Run, RunningCall, Step, Target } from "./runtime.js";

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
export interface Host extends Origin, Events {
  readonly lookup: (name: string) => Route;
}

export type Select = (route: Route) => Step;

export function createCall(
  host: Host,
  target: Target,
  payload: unknown,
  parent: Origin,
  options?: Options,
  diversion = parent.diversion,
): RunningCall {
  const call: RunningCall = {
    name: target.name,
    module: target.module,
    command: target.command,
    fail: target.fail,
    payload,
    context: mergeContext(parent.context, options?.context),
    signal: options?.signal ?? parent.signal,
    send: (name, payload, options) => dispatch(host, call, name, payload, options),
    trySend: (name, payload, options) => attempt(host, call, name, payload, options),
    emit: diversion ?? ((name, payload) => host.emit(name, payload, call)),
    publish: (name, payload) => host.publish(name, payload, call),
    diversion,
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
  // Tested here too, to spare a call with no signal the closure.
  return call.signal ? untilAborted(call.signal, () => start(step, call)) : start(step, call);
}

/** Runs the step of a new call, under its diversion's watch if that follows attempts. */
function enter(run: Run, step: Step, call: RunningCall): Promise<unknown> {
  return (call.diversion?.nest ?? run)(step, call, run);
}

/** The step that runs one middleware around `inner`. */
export function wrap(host: Host, middleware: Around, inner: Step): Step {
  return (payload, call) =>
    // Under a diversion, each `next` is an attempt, and so a call of its own.
    middleware(call, (changes = call.diversion && {}) => {
      if (!changes) return start(inner, call);
      const changed = "payload" in changes ? changes.payload : payload;
      const innerCall = createCall(host, call, changed, call, changes, changes.emit);
      return enter(changes.signal && !changes.wait ? race : start, inner, innerCall);
    });
}

export function withMiddleware({ host, middleware }: Route, handler: Step): Step {
  return middleware.reduceRight((inner, { run }) => wrap(host, run as Around, inner), handler);
}

/** Sends a command. `select` replaces the route's usual step, and `run` the race with its signal. */
export function dispatch(
  host: Host,
  parent: Origin,
  name: string,
  payload: unknown,
  options?: Options,
  select?: Select,
  run: Run = race,
): Promise<unknown> {
  try {
    const route = host.lookup(name);
    const step = select?.(route) ?? route.run;
    return enter(run, step, createCall(host, route, payload, parent, options));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Sends a command, and gives its outcome. */
export function attempt(
  host: Host,
  parent: Origin,
  name: string,
  payload: unknown,
  options?: Options,
): Promise<unknown> {
  return dispatch(host, parent, name, payload, options).then(
    (value) => ({ ok: true, value }),
    (error) => ({ ok: false, error: toBusError(error, name, options?.signal ?? parent.signal) }),
  );
}
