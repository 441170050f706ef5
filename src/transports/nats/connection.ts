// The state of a NATS connection, and waiting on a server that may be down.
import type { NatsConnection, Status, Subscription } from "@nats-io/nats-core";
import type { BusError } from "../../errors/bus-error.js";
import { check, errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import type { Closable } from "../shared/closable.js";

/**
 * A connection from the official client. It is described by shape, because the client's own
 * declarations do not compile under `exactOptionalPropertyTypes` with `skipLibCheck` off.
 */
export interface Connection {
  publish(subject: string): void;
  subscribe(subject: string): unknown;
  request(subject: string): Promise<unknown>;
  flush(): Promise<void>;
  closed(): Promise<unknown>;
  isClosed(): boolean;
  isDraining(): boolean;
}

export function checkConnection(
  owner: string,
  connection: Connection,
): asserts connection is NatsConnection {
  check(
    typeof connection?.request === "function",
    owner,
    "needs a connection. Await connect() first",
  );
}

/** The server's refusal of a subject. Its message names the operation and the subject. */
export interface Violation extends Error {
  readonly operation: "publish" | "subscription";
  readonly subject: string;
}

/** What to do when something happens to a connection. No callback may throw. */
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

/** How long to wait for the server. The client takes minutes to notice one that went silent. */
const SERVER_TIMEOUT_MS = 5000;

const watches = new WeakMap<NatsConnection, Watch>();

export function isViolation(error: unknown): error is Violation {
  return (error as Error | undefined)?.name === "PermissionViolationError";
}

/** The error that names the permission which the NATS user lacks. `action` follows "could not". */
export function forbidden(name: string, action: string, violation: Violation): BusError {
  const verb = violation.operation === "publish" ? "publish" : "subscribe";
  const permission = `${verb} to ${JSON.stringify(violation.subject)}`;
  const problem = `could not ${action}: its NATS user may not ${permission}. Grant that permission`;
  return errorAbout("UNAVAILABLE", name, problem, { cause: violation });
}

function announce(watch: Watch, status: Status): void {
  // A watch that starts during an outage gets only "reconnecting", and never "disconnect".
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

// The client has no public way to end a `status()` loop, so all watchers share one loop.
// That loop ends with the connection, and does not keep the process alive.
function watchOf(connection: NatsConnection): Watch {
  let watch = watches.get(connection);
  if (!watch) {
    watch = { watchers: new Set(), isDown: false };
    watches.set(connection, watch);
    if (!connection.isClosed()) follow(connection, watch);
  }
  return watch;
}

/** Adds a watcher to the connection, and returns a function that removes it. */
export function watchConnection(connection: NatsConnection, watcher: Watcher): () => void {
  const { watchers } = watchOf(connection);
  watchers.add(watcher);
  return () => void watchers.delete(watcher);
}

/** Whether what is published now can reach the server, as far as the client knows. */
export function isConnected(connection: NatsConnection): boolean {
  return !connection.isClosed() && !watchOf(connection).isDown;
}

export function isOpen(connection: NatsConnection): boolean {
  return !connection.isClosed() && !connection.isDraining();
}

/**
 * Waits for an answer from the server, and returns whether it came. The wait ends early when the connection
 * is down or closed, when the server stays silent, and at the deadline.
 */
export async function whileConnected(
  connection: NatsConnection,
  answer: Promise<unknown>,
  deadline?: AbortSignal,
): Promise<boolean> {
  let settle: (came: boolean) => void;
  const outcome = new Promise<boolean>((resolve) => {
    settle = resolve;
  });
  const giveUp = (): void => settle(false);
  answer.then(() => settle(true), giveUp);
  if (!isConnected(connection)) return false;

  const timer = setTimeout(giveUp, SERVER_TIMEOUT_MS);
  const stopWatching = watchConnection(connection, { disconnect: giveUp, close: giveUp });
  const stopWaiting = deadline && onAbort(deadline, giveUp);
  const came = await outcome;
  clearTimeout(timer);
  stopWatching();
  stopWaiting?.();
  return came;
}

/** Returns whether the server has confirmed all that was published so far. It never rejects. */
export async function flushed(
  connection: NatsConnection,
  deadline?: AbortSignal,
): Promise<boolean> {
  return isConnected(connection) && whileConnected(connection, connection.flush(), deadline);
}

/** Unsubscribes, but still delivers the messages that were already on their way. */
export async function drain(
  connection: NatsConnection,
  subscriptions: readonly Subscription[],
  deadline?: AbortSignal,
): Promise<void> {
  if (isConnected(connection)) {
    const drained = Promise.allSettled(subscriptions.map(async (each) => each.drain()));
    await whileConnected(connection, drained, deadline);
  }
  for (const subscription of subscriptions) subscription.unsubscribe();
}

/** Resolves once the server has the subscriptions of `opening`. If that fails, it closes `opening`. */
export async function opened(connection: NatsConnection, opening: Closable): Promise<Closable> {
  try {
    await connection.flush();
    return opening;
  } catch (error) {
    await opening.close();
    throw error;
  }
}
