import { check } from "../../errors/raise.js";
import { splitName } from "../../support/names.js";
import { type DeclaredStatuses, readStatuses } from "../../wire/status.js";
import { type DescribeOptions, describeSelected } from "../describe-commands.js";
import type { JsonSchema } from "../json-schema/keywords.js";
import { createComponents } from "./components.js";
import { builtInErrors, builtInResponses } from "./failures.js";
import { requestOf, responsesOf } from "./operation.js";

type Info = { readonly title: string; readonly version: string; readonly [field: string]: unknown };
type Server = { readonly url: string; readonly [field: string]: unknown };

/** The second argument of `toOpenApi`. */
export interface OpenApiOptions<Contract> extends DescribeOptions<Contract> {
  /** OpenAPI's Info Object. */
  readonly info: Info;
  /** Where the HTTP handler is mounted. */
  readonly servers?: readonly Server[] | undefined;
  /** The HTTP handler's own `status` option. */
  readonly status?: DeclaredStatuses | undefined;
}

/** An OpenAPI 3.1 document, as plain JSON data. */
export type OpenApiDocument = {
  openapi: "3.1.0";
  info: Info;
  servers?: Server[];
  tags: { name: string }[];
  paths: { [path: string]: { post: object } };
  components: { schemas: { [name: string]: JsonSchema }; responses: { [name: string]: object } };
};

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
export function toOpenApi<Contract extends object>(
  contract: Contract,
  options: OpenApiOptions<NoInfer<Contract>>,
): OpenApiDocument {
  const { info, servers, status } = options ?? {};
  const hasInfo = typeof info?.title === "string" && typeof info.version === "string";
  check(hasInfo, "toOpenApi", "needs info, with a title and a version as text");
  const hasUrls = Array.isArray(servers) && servers.every((each) => typeof each?.url === "string");
  check(servers === undefined || hasUrls, "toOpenApi", "needs servers to be a list of { url }");
  const statuses = readStatuses("toOpenApi", status);

  const commands = describeSelected("toOpenApi", contract, options);
  const components = createComponents(builtInErrors());
  // The responses are built first, so that a schema's output keeps the schema's own name.
  const responses = commands.map((command) => responsesOf(command, components, statuses));
  const paths = commands.map((command, index) => [
    `/${encodeURIComponent(command.name)}`,
    { post: { ...requestOf(command, components), responses: responses[index] } },
  ]);
  const modules = new Set(commands.map(({ name }) => splitName(name)[0]));

  return {
    openapi: "3.1.0",
    info,
    ...(servers && { servers: [...servers] }),
    tags: [...modules].map((name) => ({ name })),
    paths: Object.fromEntries(paths),
    components: {
      schemas: Object.fromEntries(components.schemas),
      responses: builtInResponses(),
    },
  };
}
