import { check } from "../../errors/raise.js";
import { splitName } from "../../support/names.js";
import { type DeclaredStatuses, readStatuses } from "../../wire/status.js";
import {
  type DescribeOptions,
  describeCommand,
  describePart,
  readDescribeOptions,
} from "../describe-commands.js";
import type { JsonSchema } from "../json-schema/keywords.js";
import type { Describers } from "../json-schema/link.js";
import type { Method } from "../routes/route.js";
import type { ErrorFormat, RouteTable } from "../routes/route-table.js";
import { openRoutes, type Routes } from "../routes/routes.js";
import { type Components, createComponents, keepReferenced } from "./components.js";
import {
  bareFailures,
  builtInErrors,
  envelopedFailures,
  type FailureFormat,
  formattedFailures,
} from "./failures.js";
import { type Operation, requestOf, responsesOf } from "./operation.js";
import { createLocator } from "./paths.js";

type Info = { readonly title: string; readonly version: string; readonly [field: string]: unknown };
type Server = { readonly url: string; readonly [field: string]: unknown };

/** The second argument of `toOpenApi`. */
export interface OpenApiOptions<Contract, Routed = Routes | undefined>
  extends DescribeOptions<Contract> {
  /** OpenAPI's Info Object. */
  readonly info: Info;
  /** Where the HTTP handler is mounted. */
  readonly servers?: readonly Server[] | undefined;
  /** The HTTP handler's own `status` option. */
  readonly status?: DeclaredStatuses | undefined;
  /** The HTTP handler's own `routes` option. Its `toJsonSchema` and `override` are the defaults here. */
  readonly routes?: Routed;
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export type OpenApiDocument<PathItem = { post: object }> = {
  openapi: "3.1.0";
  info: Info;
  servers?: Server[];
  tags: { name: string }[];
  paths: { [path: string]: PathItem };
  components: { schemas: { [name: string]: JsonSchema }; responses: { [name: string]: object } };
};

/** With routes, a path may have any method, and need not have `post`. */
type DocumentFor<Routed> = [Routed] extends [Routes]
  ? OpenApiDocument<{ [Name in Lowercase<Method>]?: object }>
  : OpenApiDocument;

function describeErrorFormat(
  { schema }: ErrorFormat,
  describers: Describers,
  components: Components,
): FailureFormat {
  const body = describePart("routesOf", "errors.schema", schema, describers);
  return formattedFailures(components.embed(body.schema, "RouteError"));
}

/**
 * Returns an OpenAPI 3.1 document of what the HTTP handler does with a contract's commands.
 *
 * @example
 * ```ts
 * import { defineContract, toOpenApi } from "busmap/contract";
 * import { z } from "zod";
 * const contract = defineContract({ "student.count": { result: z.number() } });
 * console.log(JSON.stringify(toOpenApi(contract, { info: { title: "School", version: "1" } })));
 * ```
 */
export function toOpenApi<
  Contract extends object,
  Routed extends Routes | undefined = Routes | undefined,
>(
  contract: Contract,
  options: OpenApiOptions<NoInfer<Contract>, Routed>,
): NoInfer<DocumentFor<Routed>>;
export function toOpenApi<Contract extends object>(
  contract: Contract,
  options: OpenApiOptions<Contract>,
): OpenApiDocument<object> {
  const { info, servers, status, routes } = options ?? {};
  const hasInfo = typeof info?.title === "string" && typeof info.version === "string";
  check(hasInfo, "toOpenApi", "needs info, with a title and a version as text");
  const hasUrls = Array.isArray(servers) && servers.every((each) => typeof each?.url === "string");
  check(servers === undefined || hasUrls, "toOpenApi", "needs servers to be a list of { url }");
  const statuses = readStatuses("toOpenApi", status);

  const table = routes === undefined ? undefined : openRoutes<RouteTable>("toOpenApi", routes);
  const { commands, describers } = readDescribeOptions("toOpenApi", contract, {
    only: options.only,
    toJsonSchema: options.toJsonSchema ?? table?.describers.toJsonSchema,
    override: options.override ?? table?.describers.override,
  } as DescribeOptions<Contract>);

  const components = createComponents(builtInErrors());
  const callFailures = envelopedFailures();
  const routeFailures = table?.errors
    ? describeErrorFormat(table.errors, describers, components)
    : bareFailures();
  const operations = commands.map((command): Operation => {
    const routed = table?.byName.get(command.name);
    const failures = routed ? routeFailures : callFailures;
    return { command: describeCommand(command, describers), routed, failures };
  });
  // The responses are built first, so that a schema's output keeps the schema's own name.
  const responses = operations.map((operation) => responsesOf(operation, components, statuses));
  const locate = createLocator(table);
  const paths: Record<string, Record<string, object>> = {};
  operations.forEach((operation, index) => {
    const { template, method, parameters } = locate(operation.command.name);
    const request = requestOf(operation, parameters, components);
    paths[template] = { ...paths[template], [method]: { ...request, responses: responses[index] } };
  });
  const shared = {
    schemas: Object.fromEntries(components.schemas),
    responses: { ...callFailures.sharedResponses(), ...(table && routeFailures.sharedResponses()) },
  };
  const modules = new Set(commands.map(({ name }) => splitName(name)[0]));

  return {
    openapi: "3.1.0",
    info,
    ...(servers && { servers: [...servers] }),
    tags: [...modules].map((name) => ({ name })),
    paths,
    // Routes divide payloads and can replace the built-in errors, which leaves some components unused.
    components: table ? keepReferenced(shared, paths) : shared,
  };
}
