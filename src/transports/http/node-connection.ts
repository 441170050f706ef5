import type { NodeRequest, NodeResponse } from "./node-types.js";

/** For each socket, what watches for its pipelined calls, so that many share one listener. */
const pipelined = /* @__PURE__ */ new WeakMap<object, Set<() => void>>();

function watchersOf(socket: NodeRequest["socket"]): Set<() => void> {
  const known = pipelined.get(socket);
  if (known) return known;
  const watchers = new Set<() => void>();
  pipelined.set(socket, watchers);
  socket.on("close", () => {
    for (const watcher of watchers) watcher();
  });
  return watchers;
}

/** Calls `listener` when the connection is lost, at once if it has been. Returns what stops that. */
export function onCallerGone(
  request: NodeRequest,
  response: NodeResponse,
  listener: () => void,
): () => void {
  let isWatching = true;
  const notify = (): void => {
    if (isWatching) listener();
  };
  let watchers: Set<() => void> | undefined;
  if ((response.stream ?? request.socket).destroyed) notify();
  else if (response.socket) response.on("close", notify);
  // A response that waits behind another has no socket yet, and is not told when that closes.
  else watchers = watchersOf(request.socket).add(notify);

  return () => {
    isWatching = false;
    watchers?.delete(notify);
  };
}
