// A key that arrives at run time reaches only what was meant as a command: `private` is gone by then.
import { choose } from "./choose.js";
import { type Route, withMiddleware } from "./pipeline.js";
import { isFallback } from "./ranks.js";
import type { Step } from "./runtime.js";

function isNamed({ handlers }: Route): boolean {
  return handlers.some((handler) => handler.named && !isFallback(handler));
}

export function isFindable(route: Route): boolean {
  // A fallback is always named.
  return route.handlers.some((handler) => handler.named);
}

/** Ask at each call: a class with a private method of that name may be registered later. */
export function stepByKey(route: Route, refuse: Step): Step {
  return isNamed(route)
    ? route.run
    : withMiddleware(route, choose(route.handlers.filter(isFallback), refuse));
}
