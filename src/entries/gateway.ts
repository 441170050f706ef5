export { createGateway } from "../gateway/create-gateway.js";
export { unchecked } from "../gateway/exposure.js";
export { remote } from "../gateway/remote.js";
export type {
  DispatchOptions,
  Gateway,
  GatewayOptions,
  Reply,
  ReplyError,
  Transport,
  Unchecked,
} from "../gateway/types.js";
