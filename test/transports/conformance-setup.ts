import { createBus } from "busmap";
import { createGateway, type Gateway, remote, type Transport, unchecked } from "busmap/gateway";
import type { CustomTypes } from "busmap/http";
import { vi } from "vitest";

/** What every adapter sets its size limits to. It is also NATS's default. */
export const MAX_BYTES = 1024 * 1024;

interface Served {
  readonly transport: Transport;
  /** Shuts the server down in good order. */
  close(): Promise<unknown>;
  /** Breaks the link without a word to either end. */
  cut(): unknown;
  /** Between threads, nothing is too large. */
  readonly hasNoSizeLimit?: boolean;
}

/** Serves a gateway until the test ends. */
export type Adapter = (
  gateway: Gateway,
  server: { types?: CustomTypes; context?: () => void; maxStreams?: number },
  client: { types?: CustomTypes },
) => Promise<Served>;

export function busOver(transport) {
  const bus = createBus();
  bus.fallback("*", remote(transport));
  return bus;
}

/** Returns a function that serves `handlers` as the module `test`, and makes a client for it. */
export function connectWith(serve: Adapter, createSender = busOver) {
  return async (handlers, { server = {}, client: clientOptions = {}, ...gatewayOptions } = {}) => {
    const bus = createBus();
    const signals = [];
    const onError = vi.fn();
    for (const [command, handler] of Object.entries(handlers)) {
      bus.handle(`test.${command}`, (payload, call) => {
        signals.push(call.signal);
        return handler(payload, call);
      });
    }
    const gateway = createGateway(bus, { expose: { "*": unchecked }, onError, ...gatewayOptions });
    const served = await serve(gateway, server, clientOptions);
    const client = createSender(served.transport);
    const errorOf = async (...call) => (await client.trySend(...call)).error;
    return { ...served, bus, client, errorOf, signals, onError };
  };
}

export const echo = (payload) => payload;

export const untilAbort = (signal) =>
  new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
