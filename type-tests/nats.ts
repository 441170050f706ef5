import type { NatsConnection } from "@nats-io/transport-node";
import { createBus } from "busmap";
import { createGateway, unchecked } from "busmap/gateway";
import { bridgeEvents, natsTransport, serveNats } from "busmap/nats";
import { expectTypeOf } from "expect-type";

declare const connection: NatsConnection;
declare const group: string | undefined;

const bus = createBus<{ "pay.card": { payload: number } }, { "pay.done": number }>();
const gateway = createGateway(bus, { expose: { "pay.card": unchecked } });
const types = {
  URL: {
    is: (value: unknown) => value instanceof URL,
    encode: (url: URL) => url.href,
    decode: (text: unknown) => new URL(String(text)),
  },
};

const server = await serveNats(gateway, connection, { types, maxStreams: 10 });
const bridge = await bridgeEvents(bus, connection, { events: ["pay.done"], group, types });
natsTransport(connection, { types });
expectTypeOf(server.close({ timeout: 5000 })).toEqualTypeOf<Promise<void>>();
expectTypeOf(bridge.close({ timeout: 5000 })).toEqualTypeOf<Promise<void>>();

// @ts-expect-error a timeout is in milliseconds
bridge.close({ timeout: "5s" });
// @ts-expect-error a bridge is in one group
bridgeEvents(bus, connection, { events: ["pay.done"], group: ["mailers", "billers"] });
// @ts-expect-error a type needs its decode
natsTransport(connection, { types: { URL: { is: types.URL.is, encode: types.URL.encode } } });
// @ts-expect-error only a queue counts attempts
serveNats(gateway, connection, { context: ({ attempt }) => void attempt });
