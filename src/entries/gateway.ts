export { type ClientOptions, createClient } from "../gateway/create-client.js";
export { createGateway } from "../gateway/create-gateway.js";
export { unchecked } from "../gateway/exposure.js";
export type { GatewayOptions, Unchecked } from "../gateway/options.js";
export { remote } from "../gateway/remote.js";
export type {
  DispatchOptions,
  Gateway,
  Transport,
} from "../gateway/types.js";
export type { Reply, ReplyError } from "../wire/reply.js";
