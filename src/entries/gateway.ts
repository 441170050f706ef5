export { createGateway } from "./create-gateway.js";
export { unchecked } from "./exposure.js";
export { remote } from "./remote.js";
export type {
  DispatchOptions,
  Gateway,
  GatewayOptions,
  Reply,
  ReplyError,
  Transport,
  Unchecked,
} from "./types.js";
