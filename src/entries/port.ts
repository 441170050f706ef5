export type { Port, SocketPort, ThreadPort } from "../transports/port/port.js";
export { type ServePortOptions, servePort } from "../transports/port/serve.js";
export { type PortTransportOptions, portTransport } from "../transports/port/transport.js";
export type { Closable, CloseOptions } from "../transports/shared/closable.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
