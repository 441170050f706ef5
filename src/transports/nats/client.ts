import type { Transport } from "../../gateway/types.js";
import { checkMilliseconds } from "../../support/options.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { encodePayload } from "../../wire/encode.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import { type Connection, checkConnection } from "./connection.js";
import { RICH_OR_FRAMES } from "./frames.js";
import {
  ACCEPT,
  CONTENT_TYPE,
  contentType,
  maxPayload,
  TIMEOUT,
  toHeaders,
  toMessage,
} from "./messages.js";
import { forbidden } from "./permissions.js";
import { request } from "./request.js";
import { isViolation } from "./status.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "./subjects.js";

/** The last argument of `natsTransport`. */
export interface NatsTransportOptions<Context = unknown> {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** Milliseconds until a call is `TIMEOUT` and its handler's signal aborts; 10,000 by default. */
  readonly timeout?: number | undefined;
  /** Extra headers, or a function of the call that gives them. Context crosses only this way. */
  readonly headers?: HeaderSource<Context> | undefined;
  /** Your own types, to cross in payloads and results. */
  readonly types?: CustomTypes | undefined;
}

/**
 * The client of `serveNats`, for `remote`. It never retries.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { natsTransport } from "busmap/nats";
 * bus.fallback("pay", remote(natsTransport(connection, { timeout: 2000 })));
 * ```
 */
export function natsTransport<Context>(
  connection: Connection,
  options: NatsTransportOptions<Context> = {},
): Transport<Context> {
  const { prefix = DEFAULT_PREFIX, timeout = 10_000, headers: source } = options;
  checkConnection("natsTransport", connection);
  checkSubject(prefix);
  checkMilliseconds("natsTransport", "timeout", timeout);
  const types = readTypes("natsTransport", options.types);

  return async (call) => {
    const name = checkSubjectName(call.name);
    const encoded = encodePayload(name, call.payload, types);
    const own = {
      [ACCEPT]: RICH_OR_FRAMES,
      [CONTENT_TYPE]: contentType(encoded),
      [TIMEOUT]: `${timeout}`,
    };
    const headers = toHeaders(name, own, source && (await headersFor(source, call)));
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));
    const exchange = { connection, prefix, types, name, signal: call.signal };
    try {
      return await request(exchange, data, headers, timeout);
    } catch (cause) {
      throw isViolation(cause) ? forbidden(name, "be called", cause) : cause;
    }
  };
}
