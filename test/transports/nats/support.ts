import { connect } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, remote, unchecked } from "busmap/gateway";
import { natsTransport } from "busmap/nats";
import { onTestFinished, vi } from "vitest";
import { startNats } from "./nats-server.js";

/**
 * The NATS client throws an uncaught "write after end" if it is closed just after it wrote to a
 * socket whose server had hung up. So this waits until the client has dropped such a socket.
 */
async function closeSafely(connection) {
  const { transport } = connection.protocol;
  if (transport.socket?.readableEnded) await vi.waitUntil(() => transport.done, 20_000);
  await connection.close();
}

/** A server for one test, and a way to connect to it. All of it ends with the test. */
export async function natsForTest(config) {
  const server = await startNats(config);
  const connections = [];
  onTestFinished(async () => {
    await Promise.all(connections.map(closeSafely));
    await server.stop();
  });
  const open = async (options) => {
    const connection = await connect({
      servers: server.url,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 50,
      ...options,
    });
    connections.push(connection);
    return connection;
  };
  return { ...server, open };
}

export function clientOf(connection, options) {
  const client = createBus();
  client.fallback("*", remote(natsTransport(connection, options)));
  return client;
}

export function gatewayOf(handlers, expose = { "*": unchecked }) {
  const onError = vi.fn();
  return { ...createGateway(createBus({ handlers }), { expose, onError }), onError };
}

export const codeOf = (outcome) => (outcome.ok ? "ok" : outcome.error.code);
export const range = (length) => Array.from({ length }, (_, index) => index);

export const untilDown = (connection) => vi.waitUntil(() => !connection.protocol.connected, 20_000);
export const subscriptionsOf = (connection) => connection.protocol.subscriptions.size();

/** The items of a stream, and what its loop threw. */
export async function readAll(stream) {
  const items = [];
  try {
    for await (const item of stream) items.push(item);
    return { items, error: undefined };
  } catch (error) {
    return { items, error };
  }
}
