export { createHttpHandler, type HttpHandlerOptions } from "../transports/http/handler.js";
export { type HttpTransportOptions, httpTransport } from "../transports/http/transport.js";
