export * from "../queue/index.js";
export { type BridgeOptions, bridgeEvents } from "../transports/nats/bridge.js";
export { type NatsTransportOptions, natsTransport } from "../transports/nats/client.js";
export type { Connection } from "../transports/nats/connection.js";
export type { IncomingMessage } from "../transports/nats/incoming.js";
export { type ServeOptions, serveNats } from "../transports/nats/server.js";
export type { Closable, CloseOptions } from "../transports/shared/closable.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
