import { checkName, isName, joinName } from "../support/names.js";
import { rejectWithAll } from "./aggregate.js";
import { accepts } from "./choose.js";
import {
  attempt,
  createCall,
  dispatch,
  type Route,
  type Select,
  start,
  withMiddleware,
} from "./pipeline.js";
import { CONDITIONAL } from "./ranks.js";
import type { Routes } from "./routes.js";
import { isFindable, stepByKey } from "./run-time-keys.js";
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
        start(withMiddleware(route, run as Step), createCall(route.host, route, payload, call)),
      );
    return Promise.all(results).catch(() => rejectWithAll(route.name, results));
  };
}

export function createSending({ host, refuse }: Routes): Sending {
  const sending =
    (select?: Select): Send =>
    (name, payload, options) =>
      dispatch(host, host, name, payload, options, select);

  const send = sending();
  const sendByKey = sending((route) => stepByKey(route, refuse));

  return {
    send,
    trySend: (name, payload, options) => attempt(host, host, name, payload, options),
    collect: sending(everyAccepting),
    invoker: (module, command) => send.bind(null, checkName(joinName(module, command))),
    find(module, key) {
      const name = joinName(module, key);
      return isName(name) && isFindable(host.lookup(name)) ? sendByKey.bind(null, name) : undefined;
    },
  };
}
