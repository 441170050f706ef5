// The methods of a bus that send a command.
import { checkName, isName, joinName } from "../support/names.js";
import { rejectWithAll } from "../support/promises.js";
import { discardResult } from "../support/streams.js";
import { accepts, CONDITIONAL } from "./choose.js";
import {
  createCall,
  dispatch,
  type Route,
  type Select,
  start,
  tryDispatch,
  withMiddleware,
} from "./pipeline.js";
import { isFindable, type Routes, stepByKey } from "./routes.js";
import type { Options, Send, Step } from "./runtime.js";

type Invoke = (payload?: unknown, options?: Options) => Promise<unknown>;

export interface Sending {
  readonly send: Send;
  readonly trySend: Send;
  readonly collect: Send;
  invoker(module: unknown, command: unknown): Invoke;
  find(module: unknown, key: unknown): Invoke | undefined;
}

function everyAccepting(route: Route): Step {
  return (payload, call) => {
    const results = route.handlers
      .filter((handler) => handler.rank === CONDITIONAL && accepts(handler, call))
      .map(({ run }) =>
        start(withMiddleware(route, run as Step), createCall(route.bus, route, payload, call)),
      );
    return Promise.all(results).catch(() => {
      for (const result of results) discardResult(route.name, result);
      return rejectWithAll(route.name, results);
    });
  };
}

export function createSending({ bus, refuse }: Routes): Sending {
  const sending =
    (select?: Select): Send =>
    (name, payload, options) =>
      dispatch(bus, bus, name, payload, options, select);

  const send = sending();
  const sendByKey = sending((route) => stepByKey(route, refuse));

  return {
    send,
    trySend: (name, payload, options) => tryDispatch(bus, bus, name, payload, options),
    collect: sending(everyAccepting),
    invoker: (module, command) => send.bind(null, checkName(joinName(module, command))),
    find(module, key) {
      const name = joinName(module, key);
      return isName(name) && isFindable(bus.lookup(name)) ? sendByKey.bind(null, name) : undefined;
    },
  };
}
