// A page of any site can make a browser POST with the user's cookies and no preflight, as long as the
// request has no JSON content type and no header of the page's own.
import type { HttpRequest } from "../request.js";

/** A browser adds these kinds of `Authorization` by itself, as it adds cookies. */
const BROWSER_SCHEME = /^\s*(basic|digest|negotiate|ntlm)\b/i;
/** Only a script sets these. Not every unknown header would do, because proxies add their own. */
const SCRIPT_HEADERS = ["x-api-key", "x-csrf-token", "x-xsrf-token"];
const HOST = /^[a-z][a-z\d+.-]*:\/\/([^/?#]*)/i;

function isFromAnotherOrigin(request: HttpRequest): boolean {
  // `same-site` is not trusted, because a sibling subdomain may belong to someone else.
  const site = request.header("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";
  // A browser omits that header over plain HTTP, but names the origin of every POST.
  const origin = request.header("origin");
  if (!origin) return false;
  // The URL is whole in the Fetch handler, where `Headers` would throw on the name `:authority`.
  const host =
    HOST.exec(request.url)?.[1] ?? request.header("host") ?? request.header(":authority");
  return !host || HOST.exec(origin)?.[1]?.toLowerCase() !== host.toLowerCase();
}

function neededPreflight(request: HttpRequest): boolean {
  const authorization = request.header("authorization");
  if (authorization && !BROWSER_SCHEME.test(authorization)) return true;
  return SCRIPT_HEADERS.some((name) => request.header(name) !== undefined);
}

/** Whether a page of another origin could have caused this request, which has no JSON content type. */
export function mayBeForged(request: HttpRequest): boolean {
  return request.method === "POST" && isFromAnotherOrigin(request) && !neededPreflight(request);
}
