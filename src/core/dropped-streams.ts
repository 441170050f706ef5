// A middleware that fails after `next` has returned a stream drops that stream, so the bus closes it.
// Watching every middleware for a failure would slow every call. So only the innermost `next` looks
// at its result, and the layers around it are watched only once a stream has appeared.
import { discardResult, isStream } from "../support/streams.js";
import type { Layer, RunningCall } from "./runtime.js";

/** Discards the layer's latest result, if its middleware has failed or ever does. */
export function discardOnFailure(name: string, layer: Layer): void {
  const { result } = layer;
  layer.result = undefined;
  // The middleware may not have returned yet, so its outcome is read a step later.
  Promise.resolve()
    .then(() => layer.outcome)
    .catch(() => discardResult(name, result));
}

export function watchForStream(
  result: Promise<unknown>,
  call: RunningCall,
  innermost: Layer,
): Promise<unknown> {
  return result.then((value) => {
    if (!isStream(value)) return value;
    call.cancellation?.noteStream(value);
    for (let layer: Layer | undefined = innermost; layer; layer = layer.outer)
      discardOnFailure(call.name, layer);
    return value;
  });
}
