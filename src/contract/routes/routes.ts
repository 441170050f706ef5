import { check } from "../../errors/raise.js";

/** What `routesOf` returns, for the `routes` option of an HTTP handler and of `toOpenApi`. */
export interface Routes {
  readonly "~routes": object;
}

/** Checks a `routes` option. Each reader states the part of the contents that it needs. */
export function openRoutes<Contents>(owner: string, routes: Routes): Contents {
  check(routes?.["~routes"], owner, "needs routes to be the result of routesOf");
  return routes["~routes"] as Contents;
}
