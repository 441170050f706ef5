export { createHttpHandler, type HttpHandlerOptions } from "./handler.js";
export { type HttpTransportOptions, httpTransport } from "./transport.js";
