// Where each command's operation goes in the document's `paths`.
import { check } from "../../errors/raise.js";
import type { Route } from "../routes/route.js";
import type { RouteTable } from "../routes/route-table.js";

interface Path {
  /** The key in `paths`, such as `/articles/{slug}`. */
  readonly template: string;
  readonly parameters: readonly string[];
}

/** Encodes only what a path cannot hold, so that `/users/@me` stays readable. */
function encodeLiteral(text: string): string {
  return text.replace(/[^\w$&+,:;=@.~!*'()-]+/gu, encodeURIComponent);
}

function templateOf({ segments }: Route, nameOf: (parameter: string) => string): string {
  const written = segments.map(({ text, isParameter }) =>
    isParameter ? `{${nameOf(text)}}` : encodeLiteral(text),
  );
  return `/${written.join("/")}`;
}

/** Returns a function that finds the path and the method of a command. */
export function createLocator(
  table: RouteTable | undefined,
): (name: string) => Path & { readonly method: string } {
  // OpenAPI forbids two paths that differ only in the names of their parameters, so such routes share
  // the names of the first. A request does not hold those names.
  const pathsByShape = new Map<string, Path>();

  return (name) => {
    const route = table?.byName.get(name)?.route;
    if (!route) {
      const hiding = table?.byMethod.get("POST")?.find([name]);
      const problem = `has no route, and ${hiding?.route.text} takes its path. Give routesOf a base`;
      check(!hiding, name, problem);
      return { template: `/${encodeURIComponent(name)}`, parameters: [], method: "post" };
    }
    const shape = templateOf(route, () => "");
    const own = { template: templateOf(route, String), parameters: route.parameters };
    const path = pathsByShape.get(shape) ?? own;
    pathsByShape.set(shape, path);
    return { ...path, method: route.method.toLowerCase() };
  };
}
