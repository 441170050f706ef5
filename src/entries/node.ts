export {
  createNodeHandler,
  type NodeHandler,
  type NodeHandlerOptions,
} from "../transports/http/node-handler.js";
export type { NodeRequest } from "../transports/http/node-types.js";
export type { HttpReply } from "../transports/http/response.js";
export type { CustomType, CustomTypes } from "../wire/custom-types.js";
