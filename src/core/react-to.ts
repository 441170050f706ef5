import { check } from "../errors/raise.js";
import type { Bus } from "../types/bus.js";
import type { OneOf, Pattern } from "../types/names.js";
import type { ReactionOf } from "../types/reaction.js";
import type { ListenOptions } from "../types/subscriber.js";
import type { Remove } from "../types/support.js";
import type { UntypedBus } from "./create-bus.js";
import { createCall, start } from "./pipeline.js";
import { INTERNALS, type Origin, type Step, type Target } from "./runtime.js";

type Reacting = (payload: unknown, event: object) => unknown;

/**
 * Subscribes a listener that has the context of the call that raised the event, and can send.
 *
 * @example
 * ```ts
 * import { reactTo } from "busmap";
 * reactTo(bus, "student.added", ({ name }, event) => event.send("teacher.add", { name }));
 * ```
 */
export function reactTo<Commands, Events, Context, Scope extends string>(
  bus: Bus<Commands, Events, Context>,
  pattern: OneOf<Scope, Pattern<NoInfer<Events>>>,
  reaction: NoInfer<ReactionOf<Commands, Scope, Events, Context>>,
  options?: ListenOptions,
): Remove {
  const host = (bus as object as Partial<UntypedBus> | undefined)?.[INTERNALS]?.host;
  check(host?.on, "reactTo", "needs a bus as its first argument");
  check(typeof reaction === "function", pattern, "needs a function");

  const react: Step = (payload, { name, context, send, trySend, emit, publish }) =>
    (reaction as Reacting)(payload, { name, payload, context, send, trySend, emit, publish });

  const listener = (payload: unknown, name: string, origin: Origin = host): unknown => {
    // Without the origin's signal: what has happened is not undone by its caller leaving.
    const { context, diversion } = origin;
    const call = createCall(host, { name } as Target, payload, { context, diversion });
    return diversion?.nest ? diversion.nest(react, call, start) : react(payload, call);
  };
  return host.on(pattern, listener, options, true);
}
