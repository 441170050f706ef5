// The text of a route, such as "GET /articles/:slug".
import { check, errorAbout } from "../../errors/raise.js";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;
export type Method = (typeof METHODS)[number];

export interface Segment {
  /** A parameter's name, or a literal segment after percent-decoding. */
  readonly text: string;
  readonly isParameter: boolean;
}

export interface Route {
  /** The route as it was written, for error messages. */
  readonly text: string;
  readonly method: Method;
  readonly segments: readonly Segment[];
  /** The names of the parameters, in the order of the path. */
  readonly parameters: readonly string[];
}

export const MALFORMED_ROUTE =
  "needs a route such as GET /articles/:slug, with GET, POST, PUT, PATCH or DELETE";

/** Splits a path that starts with a slash. The root has no segments. */
export function splitPath(path: string): string[] {
  return path === "/" ? [] : path.slice(1).split("/");
}

/** A URL parser removes `.` and `..`, so most clients cannot send them, and no route matches them. */
export function isUsableSegment(segment: string): boolean {
  return segment !== "" && segment !== "." && segment !== "..";
}

/** Parses the path of a route or a base. `refuse` throws an error that has the given cause. */
export function parsePath(path: string, refuse: (cause: string) => never): Segment[] {
  const [reserved] = /[?#*{}\\\s]/.exec(path) ?? [];
  if (reserved)
    refuse(`holds ${JSON.stringify(reserved)}. A segment is plain text or a :parameter`);
  return splitPath(path).map((written) => {
    const isParameter = written.startsWith(":");
    let text = written.slice(1);
    try {
      if (!isParameter) text = decodeURIComponent(written);
    } catch {
      refuse("is not valid percent-encoded UTF-8");
    }
    if (written === "") refuse("has a trailing or doubled slash");
    if (!isUsableSegment(text)) refuse(`has the segment ${JSON.stringify(written)}`);
    return { text, isParameter };
  });
}

/** Parses the route of the command `name`. A wrong route is `INVALID_ARGUMENT`. */
export function parseRoute(name: string, text: string): Route {
  const method = METHODS.find((each) => text.startsWith(`${each} /`));
  check(method, name, MALFORMED_ROUTE);
  const refuse = (cause: string): never => {
    throw errorAbout("INVALID_ARGUMENT", name, `has a route that ${cause}`);
  };
  const segments = parsePath(text.slice(method.length + 1), refuse);
  const parameters = segments.flatMap((segment) => (segment.isParameter ? segment.text : []));
  for (const [index, parameter] of parameters.entries()) {
    if (parameter === "__proto__") refuse("has the parameter :__proto__");
    if (parameters.indexOf(parameter) < index) refuse(`has the parameter :${parameter} twice`);
  }
  return { text, method, segments, parameters };
}
