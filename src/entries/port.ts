export { type PortTransportOptions, portTransport } from "../transports/port/client.js";
export type { Port, SocketPort, ThreadPort } from "../transports/port/endpoint.js";
export { type ServePortOptions, servePort } from "../transports/port/server.js";
export type { Closable, CloseOptions } from "../transports/shared/closable.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
