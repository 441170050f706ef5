import type { NatsConnection } from "@nats-io/nats-core";
import { onAbort } from "../core/abort.js";
import { checkMilliseconds } from "../errors/options.js";
import { errorAbout } from "../errors/raise.js";
import type { Transport } from "../gateway/types.js";
import { decodeReply } from "../wire/decode.js";
import { encodePayload } from "../wire/encode.js";
import { RICH } from "../wire/format.js";
import { type HeaderSource, headersFor } from "../wire/headers.js";
import {
  ACCEPT,
  CALL_ID,
  CONTENT_TYPE,
  checkConnection,
  contentType,
  maxPayload,
  TIMEOUT,
  toHeaders,
  toMessage,
  typeOf,
} from "./messages.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "./subjects.js";

/**
 * The last argument of `natsTransport`.
 *
 * @example
 * ```ts
 * const options: import("busmap/nats").NatsTransportOptions = { prefix: "school", timeout: 2000 };
 * ```
 */
export interface NatsTransportOptions<Context = unknown> {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** Milliseconds until a call is `TIMEOUT` and its handler's signal aborts; 10,000 by default. */
  readonly timeout?: number | undefined;
  /** Extra headers, or a function of the call that gives them. Context crosses only this way. */
  readonly headers?: HeaderSource<Context> | undefined;
}

/** By name and not by class, since the user's client may hold another copy of the NATS core. */
function explain(name: string, cause: unknown, timeout: number): Error {
  const error = cause as Error & { isNoResponders?: () => boolean };
  if (error.name === "TimeoutError") {
    return errorAbout("TIMEOUT", name, `got no reply in ${timeout} ms. It may still have run`, {
      cause,
    });
  }
  const problem = error.isNoResponders?.()
    ? "has no responder on NATS. Check that a server exposes it under this prefix"
    : "could not be completed over NATS. See the cause";
  return errorAbout("UNAVAILABLE", name, problem, { cause });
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
  connection: NatsConnection,
  {
    prefix = DEFAULT_PREFIX,
    timeout = 10_000,
    headers: source,
  }: NatsTransportOptions<Context> = {},
): Transport<Context> {
  checkConnection("natsTransport", connection);
  checkSubject(prefix);
  checkMilliseconds("natsTransport", "timeout", timeout);

  const cancel = (name: string, id: string): void => {
    try {
      connection.publish(`${prefix}.cancel.${name}`, id);
    } catch {
      // The connection has closed. The server still ends the call at its deadline.
    }
  };

  return async (call) => {
    const { signal } = call;
    const name = checkSubjectName(call.name);
    const encoded = encodePayload(name, call.payload);
    const users = source && (await headersFor(source, call));
    const id = signal && crypto.randomUUID();
    const own = {
      [ACCEPT]: RICH,
      [CONTENT_TYPE]: contentType(encoded),
      [TIMEOUT]: `${timeout}`,
      [CALL_ID]: id,
    };
    const headers = toHeaders(name, own, users);
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));

    signal?.throwIfAborted();
    const stopWatching = signal && id ? onAbort(signal, () => cancel(name, id)) : undefined;
    try {
      const answer = await connection.request(`${prefix}.${name}`, data, { timeout, headers });
      const type = typeOf(answer);
      const reply = type && decodeReply(answer.data, type);
      if (!reply) throw new Error("The answer is not a gateway's reply.");
      return reply;
    } catch (cause) {
      throw explain(name, cause, timeout);
    } finally {
      stopWatching?.();
    }
  };
}
