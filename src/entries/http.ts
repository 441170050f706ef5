export { type HttpTransportOptions, httpTransport } from "../transports/http/client.js";
export {
  createHttpHandler,
  type FetchReply,
  type HttpHandlerOptions,
} from "../transports/http/fetch-handler.js";
export type { HttpReply } from "../transports/http/response.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
