import { check, errorAbout } from "../../errors/raise.js";
import type { Transport } from "../../gateway/types.js";
import { checkOptionalFunction } from "../../support/options.js";
import { decodeReply } from "../../wire/decode.js";
import { encodePayload } from "../../wire/encode.js";
import { mediaTypeOf, PLAIN, RICH } from "../../wire/format.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import { fitsStatus } from "../../wire/status.js";

/**
 * The argument of `httpTransport`.
 *
 * @example
 * ```ts
 * const options: import("busmap/http").HttpTransportOptions<{ token: string }> = {
 *   url: "https://pay.example/rpc",
 *   headers: (call) => ({ authorization: `Bearer ${call.context.token}` }),
 * };
 * ```
 */
export interface HttpTransportOptions<Context = unknown> {
  /** The base under which the handler is mounted. In a browser it may be relative. */
  readonly url: string | URL;
  /** Extra headers, or a function of the call that gives them. Context crosses only this way. */
  readonly headers?: HeaderSource<Context> | undefined;
  /** Stands in for the global `fetch`. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

function readBase(url: string | URL): URL {
  try {
    const base = new URL(url ?? "", globalThis.location?.href);
    if (url && /^https?:$/.test(base.protocol) && !base.username && !base.password) return base;
  } catch {
    // Refused below, without repeating a URL that may hold a secret.
  }
  throw errorAbout(
    "INVALID_ARGUMENT",
    "httpTransport",
    "needs an http or https url, with no credentials in it",
  );
}

function urlFor(base: URL, name: string): string {
  check(!/\p{Surrogate}/u.test(name), name, "is not well-formed text, so it cannot go in a URL");
  const url = new URL(base);
  url.pathname = `${base.pathname.replace(/\/$/, "")}/${encodeURIComponent(name)}`;
  return url.href;
}

function toHeaders(name: string, entries: [string, string][]): Headers {
  const headers = new Headers();
  for (const [key, value] of entries) {
    try {
      headers.append(key, value);
    } catch {
      const problem = `cannot send the header ${JSON.stringify(key)}. Percent-encode its value`;
      throw errorAbout("INVALID_ARGUMENT", name, problem);
    }
  }
  return headers;
}

/**
 * The client of `createHttpHandler`, for `remote`. It never retries and follows no redirect.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { httpTransport } from "busmap/http";
 * bus.fallback("*", remote(httpTransport({ url: "https://school.example/rpc" })));
 * ```
 */
export function httpTransport<Context>(options: HttpTransportOptions<Context>): Transport<Context> {
  const { url, headers: source, fetch: send } = options ?? {};
  const base = readBase(url);
  checkOptionalFunction("httpTransport", "fetch", send);

  return async (call) => {
    const { name, signal = null } = call;
    const { type, text } = encodePayload(name, call.payload);
    const headers = toHeaders(name, await headersFor(source, call));
    headers.set("content-type", type);
    headers.set("accept", `${RICH}, ${PLAIN}, text/event-stream`);

    const init: RequestInit = { method: "POST", headers, body: text, signal, redirect: "manual" };
    const response = await (send ?? fetch)(urlFor(base, name), init);
    const { status } = response;
    const unavailable = (what: string, cause?: unknown): Error =>
      errorAbout("UNAVAILABLE", name, `got HTTP ${status} ${what}`, { data: { status }, cause });

    const replyType = mediaTypeOf(response.headers.get("content-type"));
    const body = await response.arrayBuffer().catch((cause) => {
      signal?.throwIfAborted();
      throw unavailable("with a body that was cut short. The command may have run", cause);
    });
    const reply = replyType && decodeReply(new Uint8Array(body), replyType);
    if (reply && fitsStatus(reply, status)) return reply;
    throw unavailable(
      "with a body that is not a gateway's reply. Check the url, credentials and any proxy",
    );
  };
}
