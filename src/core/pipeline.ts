// The path of one call: from `dispatch`, through its middleware, to its handler.
import { toOutcome } from "../errors/raise.js";
import { mergeContext } from "../support/context.js";
import { raceCall } from "../support/streams.js";
import type { CommandEntry } from "./choose.js";
import { discardOnFailure, watchForStream } from "./dropped-streams.js";
import type { Events } from "./events.js";
import type {
  Changes,
  Command,
  Layer,
  Middleware,
  Options,
  Parent,
  Run,
  RunningCall,
  Step,
} from "./runtime.js";

/** All that a call of one name needs, worked out once. */
export interface Route extends Command {
  readonly bus: BusRuntime;
  /** In the order of choice. */
  readonly handlers: readonly CommandEntry[];
  readonly middleware: readonly CommandEntry[];
  /** The middleware around the choice of a handler. */
  run: Step;
}

/** The bus as a call sees it. Top-level calls inherit its `context`. */
export interface BusRuntime extends Parent, Events {
  readonly lookup: (name: string) => Route;
}

export type Select = (route: Route) => Step;

export function createCall(
  bus: BusRuntime,
  command: Command,
  payload: unknown,
  parent: Parent,
  options?: Options,
  emitOverride = parent.emitOverride,
): RunningCall {
  const call: RunningCall = {
    name: command.name,
    module: command.module,
    command: command.command,
    fail: command.fail,
    payload,
    context: mergeContext(parent.context, options?.context),
    signal: options?.signal ?? parent.signal,
    send: (name, payload, options) => dispatch(bus, call, name, payload, options),
    trySend: (name, payload, options) => tryDispatch(bus, call, name, payload, options),
    emit: emitOverride ?? ((name, payload) => bus.emit(name, payload, call)),
    publish: (name, payload) => bus.publish(name, payload, call),
    emitOverride,
    cancellation: options?.cancellation ?? parent.cancellation,
    layer: undefined,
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

/** Like `start`, but rejects as soon as the signal aborts. */
export function race(step: Step, call: RunningCall): Promise<unknown> {
  return call.signal
    ? raceCall(call.name, call.signal, () => start(step, call))
    : start(step, call);
}

/** Runs the step of a new call. Under `deferEvents`, each new call is an attempt. */
export function enter(run: Run, step: Step, call: RunningCall): Promise<unknown> {
  const runAttempt = call.emitOverride?.runAttempt;
  return runAttempt ? runAttempt(step, call, run) : run(step, call);
}

/** The call that the inner chain sees, after a middleware has passed `changes` to `next`. */
function applyChanges(bus: BusRuntime, call: RunningCall, changes?: Changes): RunningCall {
  const payload = changes && "payload" in changes ? changes.payload : call.payload;
  const changed = createCall(bus, call, payload, call, changes, changes?.emit);
  // Holding events back must not hide from outer middleware what a handler writes to its context.
  if (!changes || changes.emit?.runAttempt) changed.context = call.context;
  return changed;
}

/** How to wait for the inner chain. A middleware that has a cancellation does its own waiting. */
function runFor(call: RunningCall, changes?: Changes): Run {
  return changes?.signal && !changes.cancellation ? (call.cancellation?.race ?? race) : start;
}

/** Returns the step that runs one middleware around `inner`. */
export function wrap(bus: BusRuntime, middleware: Middleware, inner: Step): Step {
  return (_, outer) => {
    const layer: Layer = { outer: outer.layer, result: undefined, outcome: undefined };

    const next = (changes?: Changes): Promise<unknown> => {
      // A layer remembers only one result, so an earlier one is dealt with now.
      if (layer.result) discardOnFailure(outer.name, layer);
      // Under `deferEvents`, each `next` is an attempt, and so needs an `emit` of its own.
      const call = changes || outer.emitOverride ? applyChanges(bus, outer, changes) : outer;
      call.layer = layer;
      const result =
        call === outer ? start(inner, call) : enter(runFor(call, changes), inner, call);
      if (!changes?.cancellation) layer.result = result;
      const isInnermost = call.layer === layer;
      return isInnermost ? watchForStream(result, call, layer) : result;
    };

    try {
      layer.outcome = middleware(outer, next);
    } catch (error) {
      layer.outcome = Promise.reject(error);
    }
    return layer.outcome;
  };
}

export function withMiddleware({ bus, middleware }: Route, handler: Step): Step {
  return middleware.reduceRight((inner, { run }) => wrap(bus, run as Middleware, inner), handler);
}

/** Sends a command. `select` replaces the route's usual step, and `run` the race with the signal. */
export function dispatch(
  bus: BusRuntime,
  parent: Parent,
  name: string,
  payload: unknown,
  options?: Options,
  select?: Select,
  run: Run = race,
): Promise<unknown> {
  try {
    const route = bus.lookup(name);
    const step = select?.(route) ?? route.run;
    return enter(run, step, createCall(bus, route, payload, parent, options));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Sends a command, and resolves with its outcome. */
export function tryDispatch(
  bus: BusRuntime,
  parent: Parent,
  name: string,
  payload: unknown,
  options?: Options,
): Promise<unknown> {
  const sent = dispatch(bus, parent, name, payload, options);
  return toOutcome(sent, name, options?.signal ?? parent.signal);
}
