import { createRouteTable, type RouteTable } from "../../../contract/routes/route-table.js";
import type { Routes } from "../../../contract/routes/routes.js";
import type { RoutesOptions } from "../../../contract/routes/types.js";
import type { RouterSource } from "../endpoint.js";
import { createRouter } from "./router.js";

/**
 * Returns a contract's REST routes, for the `routes` option of an HTTP handler and of `toOpenApi`.
 *
 * @example
 * ```ts
 * import { defineContract, routesOf } from "busmap/contract";
 * import { createNodeHandler } from "busmap/node";
 * import { z } from "zod";
 * const contract = defineContract({
 *   "student.get": { route: "GET /students/:id", payload: z.object({ id: z.number() }) },
 * });
 * createNodeHandler(gateway, { routes: routesOf(contract, { base: "/api" }) });
 * ```
 */
export function routesOf<Contract extends object, Body = unknown>(
  contract: Contract,
  options?: RoutesOptions<NoInfer<Contract>, Body>,
): Routes {
  const table = createRouteTable(contract, options ?? {});
  // The value carries the router's code, so that a server without routes bundles none of it.
  const contents: RouteTable & RouterSource = {
    ...table,
    createRouter: (exposedNames, settings) => createRouter(table, exposedNames, settings),
  };
  return { "~routes": contents };
}
