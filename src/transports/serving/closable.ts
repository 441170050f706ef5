import type { NatsConnection, Subscription } from "@nats-io/nats-core";

/**
 * A running server, bridge or worker. Closing it leaves the connection open.
 *
 * @example
 * ```ts
 * import { serveNats } from "busmap/nats";
 * const server = await serveNats(gateway, connection);
 * await server.close();
 * ```
 */
export interface Closable {
  /** Stops taking messages, and resolves when those in hand are done. Safe to call twice. */
  readonly close: () => Promise<void>;
}

export function closable(close: () => Promise<void>): Closable {
  let closing: Promise<void> | undefined;
  return {
    close() {
      closing ??= close();
      return closing;
    },
  };
}

export function isOpen(connection: NatsConnection): boolean {
  return !connection.isClosed() && !connection.isDraining();
}

/** Waits for the server's answer, unless the connection is lost, when nothing is left to wait for. */
export async function whileConnected(
  connection: NatsConnection,
  pending: Promise<unknown>,
): Promise<void> {
  await Promise.race([Promise.allSettled([pending]), connection.closed()]);
}

/** Unsubscribes, but still delivers the messages that were already on their way. */
export async function drain(
  connection: NatsConnection,
  subscriptions: readonly Subscription[],
): Promise<void> {
  await whileConnected(
    connection,
    Promise.allSettled(subscriptions.map(async (each) => each.drain())),
  );
  for (const subscription of subscriptions) subscription.unsubscribe();
}
