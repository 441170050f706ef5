// Decides whether a request is for a route, for `POST <any base>/module.command`, or for nothing.
import type { RouteTable } from "../../../contract/routes/route-table.js";
import { errorAbout } from "../../../errors/raise.js";
import { isName, splitName } from "../../../support/names.js";
import { acceptsRich } from "../../../wire/format.js";
import { WRONG_METHOD } from "../../../wire/status.js";
import type { EndpointOptions, Refusal, Router } from "../endpoint.js";
import { decodeSegment, type HttpRequest, pathOf } from "../request.js";
import { lastSegment } from "../rpc-endpoint.js";
import { RefusedEndpoint, RouteEndpoint } from "./route-endpoint.js";
import { describeRequest, notFound } from "./route-replies.js";
import { decodePath } from "./url-input.js";

/** The names that a gateway may answer, in lower case, because a gateway can ignore letter case. */
class ExposedNames {
  private names: Set<string> | undefined;

  constructor(private readonly list: () => string[]) {}

  /** Looks in the last list. Aliases never change, but a name under a pattern may be newer. */
  had(name: string): boolean {
    this.names ??= new Set(this.list().map((each) => each.toLowerCase()));
    const lower = name.toLowerCase();
    return this.names.has(lower) || (isName(lower) && this.names.has(`${splitName(lower)[0]}.*`));
  }

  /** Lists the names again after a miss, which is slow in a large app. */
  has(name: string): boolean {
    if (isName(name) && !this.had(name)) this.names = undefined;
    return this.had(name);
  }
}

function refusalOf(request: HttpRequest, isDecoded: boolean, allowed: string[]): Refusal {
  const subject = describeRequest(request);
  if (!isDecoded) {
    const problem = "has a path that is not valid percent-encoded UTF-8";
    return { error: errorAbout("BAD_REQUEST", subject, problem) };
  }
  if (allowed.length === 0) return { error: notFound(request) };
  const allow = allowed.join(", ");
  const error = errorAbout("BAD_REQUEST", subject, `has the wrong method. Use ${allow}`);
  return { error, status: WRONG_METHOD, allow };
}

export function createRouter(
  { byMethod, errors }: RouteTable,
  exposedNames: () => string[],
  endpointOptions: EndpointOptions,
): Router {
  const options = { ...endpointOptions, errors };
  const exposed = new ExposedNames(exposedNames);

  const allowedMethods = (segments: string[]): string[] =>
    [...byMethod].flatMap(([method, tree]) => {
      const command = tree.find(segments);
      if (!command || !exposed.has(command.name)) return [];
      return method === "GET" ? ["GET", "HEAD"] : method;
    });

  /** Whether a request that matches no route is a call by name. `isKnownPath` is for other methods. */
  const isCall = (request: HttpRequest, isKnownPath: boolean): boolean => {
    const segment = lastSegment(request.url);
    const name = decodeSegment(segment) ?? segment;
    if (request.method !== "POST") return !isKnownPath && isName(name) && exposed.had(name);
    // Only busmap's client accepts extended JSON, and it needs an envelope even around a 404.
    if (acceptsRich(request.header("accept"))) return true;
    // An alias need not look like a name, and the end of a path, such as `report.pdf`, may.
    return (!isKnownPath && isName(name)) || exposed.has(name);
  };

  return (request) => {
    const { method, url } = request;
    const segments = decodePath(pathOf(url) || "/");
    const command = segments && byMethod.get(method === "HEAD" ? "GET" : method)?.find(segments);
    if (command) return new RouteEndpoint(request, options, command, segments);
    const allowed = segments ? allowedMethods(segments) : [];
    if (isCall(request, allowed.length > 0)) return undefined;
    return new RefusedEndpoint(request, options, refusalOf(request, Boolean(segments), allowed));
  };
}
