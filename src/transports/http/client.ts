import type { Transport } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkCount, checkOptionalFunction } from "../../support/options.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { encodePayload } from "../../wire/encode.js";
import { EVENT_STREAM, MAX_REPLY_BYTES, PLAIN, RICH } from "../../wire/format.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import { openBody, type ReplyBody } from "./client-body.js";
import { readReply } from "./client-reply.js";
import { toHeaders, urlsUnder } from "./write-request.js";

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
  /** The most that a reply, or one item of a stream, may unpack to; 64 MiB by default. */
  readonly maxReplyBytes?: number | undefined;
  /** Your own types that may cross, by name. */
  readonly types?: CustomTypes | undefined;
}

const ACCEPT = `${RICH}, ${PLAIN}, ${EVENT_STREAM}`;

/**
 * The client of both HTTP handlers, for `remote`. It never retries and follows no redirect.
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
  const urlFor = urlsUnder(url);
  checkOptionalFunction("httpTransport", "fetch", send);
  checkCount("httpTransport", "maxReplyBytes", maxReplyBytes);
  const types = readTypes("httpTransport", options.types);

  return async (call) => {
    const { name, signal } = call;
    const { type, text } = encodePayload(name, call.payload, types);
    const headers = toHeaders(name, await headersFor(source, call));
    headers.set("content-type", type);
    headers.set("accept", ACCEPT);

    // Not the caller's own signal, on which `fetch` would leave a listener for every call.
    const request = signal && new AbortController();
    const unlink = signal && onAbort(signal, () => request?.abort(signal.reason));
    let body: ReplyBody | undefined;
    try {
      const response = await (send ?? fetch)(urlFor(name), {
        method: "POST",
        headers,
        body: text,
        signal: request?.signal ?? null,
        redirect: "manual",
      });
      body = openBody(response);
      return await readReply(response, body, { name, maxBytes: maxReplyBytes, types }, signal);
    } catch (error) {
      body?.close();
      throw error;
    } finally {
      unlink?.();
    }
  };
}
