import type { NatsConnection, Subscription } from "@nats-io/nats-core";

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
