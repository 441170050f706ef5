// All that code outside `core/` may ask of the core beyond its public API. A test holds that no
// other file of the core is imported from outside.
import { runtimeOf, type UntypedBus, untyped } from "./create-bus.js";
import { createExternalDispatch, type ExternalDispatch } from "./external-dispatch.js";
import { INTERNALS } from "./runtime.js";

export {
  CancellableOptions,
  Cancellation,
  cancellationIn,
  hasGivenUp,
  LinkedCancellation,
} from "./cancellation.js";
export { rankOf } from "./choose.js";
export type { Invoke } from "./external-dispatch.js";
export { discover } from "./modules.js";
export type { Registration } from "./registration.js";
export { toRemove } from "./registry.js";
export type { EmitOverride, RegistrationOptions, RunningCall, Step } from "./runtime.js";
export { registrationOf } from "./scope.js";
export { type UntypedBus, untyped };

export function externalDispatchOf(bus: object): ExternalDispatch {
  return createExternalDispatch(untyped(bus)[INTERNALS]);
}

/** Like `emit`, but also waits for asynchronous listeners. Their failures go to the bus's `onError`. */
export async function emitAndWait(bus: object, name: string, payload: unknown): Promise<void> {
  const runtime = runtimeOf(bus);
  // An object that only has a bus's methods cannot tell when its listeners end.
  if (!runtime) return untyped(bus).emit(name, payload);
  await runtime.publish(name, payload).catch((failure) => {
    if (!(failure instanceof AggregateError)) throw failure;
    for (const error of failure.errors) runtime.fail(error, name, payload);
  });
}
