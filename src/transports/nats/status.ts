import type { NatsConnection, Status } from "@nats-io/nats-core";

/** The server's refusal of a subject. Its message names the operation and the subject. */
export interface Violation extends Error {
  readonly operation: "publish" | "subscription";
  readonly subject: string;
}

/** What to do when something happens to a connection. None of them may throw. */
export interface Watcher {
  /** The server reports a forbidden subject to the connection, not to whoever used it. */
  forbidden?(violation: Violation): void;
  /** From here until `reconnect`, the client drops whatever is published. */
  disconnect?(): void;
  reconnect?(): void;
  close?(): void;
}

interface Watch {
  readonly watchers: Set<Watcher>;
  isDown: boolean;
}

const watches = new WeakMap<NatsConnection, Watch>();

export function isViolation(error: unknown): error is Violation {
  return (error as Error | undefined)?.name === "PermissionViolationError";
}

function announce(watch: Watch, status: Status): void {
  // A watch that began during an outage hears only of the attempts to end it.
  if ((status.type === "disconnect" || status.type === "reconnecting") && !watch.isDown) {
    watch.isDown = true;
    for (const watcher of watch.watchers) watcher.disconnect?.();
  } else if (status.type === "reconnect") {
    watch.isDown = false;
    for (const watcher of watch.watchers) watcher.reconnect?.();
  } else if (status.type === "error" && isViolation(status.error)) {
    for (const watcher of watch.watchers) watcher.forbidden?.(status.error);
  }
}

async function follow(connection: NatsConnection, watch: Watch): Promise<void> {
  for await (const status of connection.status()) announce(watch, status);
  watch.isDown = true;
  for (const watcher of watch.watchers) watcher.close?.();
  watch.watchers.clear();
}

// The client has no public way to end a `status()` loop, so all share one, which ends with the
// connection and holds nothing open.
function watchOf(connection: NatsConnection): Watch {
  let watch = watches.get(connection);
  if (!watch) {
    watch = { watchers: new Set(), isDown: false };
    watches.set(connection, watch);
    if (!connection.isClosed()) follow(connection, watch);
  }
  return watch;
}

/** Tells `watcher` what happens to the connection from now on, and returns what stops that. */
export function watchConnection(connection: NatsConnection, watcher: Watcher): () => void {
  const { watchers } = watchOf(connection);
  watchers.add(watcher);
  return () => void watchers.delete(watcher);
}

/** Whether what is published now can reach the server, as far as the client knows. */
export function isConnected(connection: NatsConnection): boolean {
  return !connection.isClosed() && !watchOf(connection).isDown;
}
