import type { NatsConnection, Subscription } from "@nats-io/nats-core";
import { onAbort } from "../../support/abort.js";
import type { Closable } from "../shared/closable.js";
import { isConnected, watchConnection } from "./status.js";

/** The client takes minutes to notice a server that has gone without closing its socket. */
const PATIENCE_MS = 5000;

export function isOpen(connection: NatsConnection): boolean {
  return !connection.isClosed() && !connection.isDraining();
}

/**
 * Waits for an answer from the server, and tells whether it came. It gives up when the connection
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

  const timer = setTimeout(giveUp, PATIENCE_MS);
  const stopWatching = watchConnection(connection, { disconnect: giveUp, close: giveUp });
  const stopWaiting = deadline && onAbort(deadline, giveUp);
  const came = await outcome;
  clearTimeout(timer);
  stopWatching();
  stopWaiting?.();
  return came;
}

/** Tells whether the server has confirmed all that was published so far. It never rejects. */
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

/** Resolves once the server has the subscriptions of `opening`, which is closed if that fails. */
export async function opened(connection: NatsConnection, opening: Closable): Promise<Closable> {
  try {
    await connection.flush();
    return opening;
  } catch (error) {
    await opening.close();
    throw error;
  }
}
