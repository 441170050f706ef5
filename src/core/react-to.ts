import { check } from "../errors/raise.js";
import type { Bus } from "../types/bus.js";
import type { OneOf, Pattern } from "../types/names.js";
import type { ReactionOf } from "../types/reaction.js";
import type { ListenOptions } from "../types/subscriber.js";
import type { Remove } from "../types/support.js";
import { runtimeOf } from "./create-bus.js";
import { LISTENER } from "./events.js";
import { createCall, enter, start } from "./pipeline.js";
import type { Command, Parent, Step } from "./runtime.js";

type Reacting = (payload: unknown, event: object) => unknown;

/**
 * Subscribes a listener that has the context of the call that emitted the event, and can send commands.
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
  const runtime = runtimeOf(bus);
  check(runtime, "reactTo", "needs a bus as its first argument");
  check(typeof reaction === "function", pattern, "needs a function");

  const react: Step = (payload, { name, context, send, trySend, emit, publish }) =>
    (reaction as Reacting)(payload, { name, payload, context, send, trySend, emit, publish });

  const run = (payload: unknown, name: string, parent: Parent = runtime): unknown => {
    // The parent's signal is left out: a caller who leaves does not undo what has happened.
    const { context, emitOverride } = parent;
    const call = createCall(runtime, { name } as Command, payload, { context, emitOverride });
    return emitOverride?.runAttempt ? enter(start, react, call) : react(payload, call);
  };
  return runtime.subscribe({ pattern, run, rank: LISTENER, isReaction: true }, options);
}
