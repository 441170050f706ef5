import { check, errorAbout } from "../../errors/raise.js";
import type { Transport } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { encodePayload } from "../../wire/encode.js";
import { EVENT_STREAM, MAX_REPLY_BYTES, PLAIN, RICH } from "../../wire/format.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import { readReply } from "./client-reply.js";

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
  /** The URL at which the handler is mounted. In a browser it may be relative. */
  readonly url: string | URL;
  /** Extra headers, or a function of the call that returns them. No other part of the context is sent. */
  readonly headers?: HeaderSource<Context> | undefined;
  /** Replaces the global `fetch`. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
  /** The size limit of a reply, or of one item of a stream, after decompression; 64 MiB by default. */
  readonly maxReplyBytes?: number | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
}

const ACCEPT = `${RICH}, ${PLAIN}, ${EVENT_STREAM}`;

/**
 * Returns a transport that calls an HTTP handler, for `remote` or `createClient`. It never retries
 * and follows no redirect.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { httpTransport } from "busmap/http";
 * bus.fallback("*", remote(httpTransport({ url: "https://school.example/rpc" })));
 * ```
 */
export function httpTransport<Context>(options: HttpTransportOptions<Context>): Transport<Context> {
  const { url, headers: source, fetch: send, maxReplyBytes = MAX_REPLY_BYTES } = options ?? {};
  const urlFor = createUrlBuilder(url);
  checkOptionalFunction("httpTransport", "fetch", send);
  checkCount("httpTransport", "maxReplyBytes", maxReplyBytes);
  const types = readTypes("httpTransport", options.types);

  return async (call) => {
    const { name, signal } = call;
    const { type, text } = encodePayload(name, call.payload, types);
    const headers = toHeaders(name, await headersFor(source, call));
    headers.set("content-type", type);
    headers.set("accept", ACCEPT);

    // `fetch` gets a signal of its own, because it would leave a listener on the caller's for every call.
    const request = signal && new AbortController();
    const unlink = signal && onAbort(signal, () => request?.abort(signal.reason));
    try {
      const response = await (send ?? fetch)(urlFor(name), {
        method: "POST",
        headers,
        body: text,
        signal: request?.signal ?? null,
        redirect: "manual",
      });
      return await readReply(response, { name, maxBytes: maxReplyBytes, types }, signal);
    } finally {
      unlink?.();
    }
  };
}

function parseBaseUrl(url: string | URL): URL {
  try {
    const base = new URL(url ?? "", globalThis.location?.href);
    if (url && /^https?:$/.test(base.protocol) && !base.username && !base.password) return base;
  } catch {
    // The error of `new URL` repeats the URL, which may hold a secret.
  }
  throw errorAbout(
    "INVALID_ARGUMENT",
    "httpTransport",
    "needs an http or https url, with no credentials in it",
  );
}

/** Checks the `url` option, and returns a function that builds a command's URL. */
function createUrlBuilder(url: string | URL): (name: string) => string {
  const { origin, pathname, search } = parseBaseUrl(url);
  const folder = `${origin}${pathname.replace(/\/$/, "")}/`;
  return (name) => {
    check(!/\p{Surrogate}/u.test(name), name, "is not well-formed text, so it cannot go in a URL");
    return folder + encodeURIComponent(name) + search;
  };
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
