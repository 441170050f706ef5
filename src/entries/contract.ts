export { assertHandled } from "../contract/assert-handled.js";
export { checkResults } from "../contract/check-results.js";
export { defineContract } from "../contract/define-contract.js";
export {
  type CommandDescription,
  type DescribeOptions,
  describeCommands,
} from "../contract/describe-commands.js";
export type { ConversionOptions } from "../contract/json-schema/convert.js";
export type { JsonSchema } from "../contract/json-schema/keywords.js";
export {
  type OpenApiDocument,
  type OpenApiOptions,
  toOpenApi,
} from "../contract/openapi/to-open-api.js";
export type { Routes } from "../contract/routes/routes.js";
export type { RouteError, RoutesOptions } from "../contract/routes/types.js";
export { schemasOf } from "../contract/schemas-of.js";
export { streamOf } from "../contract/stream-of.js";
export type { ClientCommandsOf, CommandsOf, StreamOf } from "../contract/types.js";
// These are exported so that declarations can name what `schemasOf` and `checkResults` return.
export type { Schema } from "../support/standard-schema.js";
export { routesOf } from "../transports/http/routes/routes-of.js";
export type { AnyMiddleware } from "../types/middleware.js";
