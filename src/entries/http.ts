export { createHttpHandler, type HttpHandlerOptions } from "../transports/http/fetch-handler.js";
export type { HttpReply } from "../transports/http/reply-headers.js";
export { type HttpTransportOptions, httpTransport } from "../transports/http/transport.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
