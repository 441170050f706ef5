import type { Msg, MsgHdrs } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import type { Transport } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkMilliseconds } from "../../support/options.js";
import { decodeReply } from "../../wire/decode.js";
import { encodePayload } from "../../wire/encode.js";
import { RICH } from "../../wire/format.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import type { Reply } from "../../wire/reply.js";
import { isOpen } from "./closing.js";
import { type Connection, checkConnection } from "./connection.js";
import { inboxOf } from "./inbox.js";
import {
  ACCEPT,
  CONTENT_TYPE,
  contentType,
  maxPayload,
  TIMEOUT,
  toHeaders,
  toMessage,
  typeOf,
} from "./messages.js";
import { checkSubject, checkSubjectName, DEFAULT_PREFIX } from "./subjects.js";

/** The last argument of `natsTransport`. */
export interface NatsTransportOptions<Context = unknown> {
  /** What subjects start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** Milliseconds until a call is `TIMEOUT` and its handler's signal aborts; 10,000 by default. */
  readonly timeout?: number | undefined;
  /** Extra headers, or a function of the call that gives them. Context crosses only this way. */
  readonly headers?: HeaderSource<Context> | undefined;
}

const NO_RESPONDERS = 503;

function readAnswer(name: string, answer: Msg): Reply {
  if (answer.headers?.code === NO_RESPONDERS) {
    throw errorAbout(
      "UNAVAILABLE",
      name,
      "has no responder on NATS. Check that a server exposes it under this prefix",
    );
  }
  const type = typeOf(answer);
  const reply = type && decodeReply(answer.data, type);
  if (!reply) throw errorAbout("UNAVAILABLE", name, "got an answer that is not a gateway's reply");
  return reply;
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
  {
    prefix = DEFAULT_PREFIX,
    timeout = 10_000,
    headers: source,
  }: NatsTransportOptions<Context> = {},
): Transport<Context> {
  checkConnection("natsTransport", connection);
  checkSubject(prefix);
  checkMilliseconds("natsTransport", "timeout", timeout);

  const request = (
    name: string,
    data: Uint8Array,
    headers: MsgHdrs,
    signal: AbortSignal | undefined,
  ): Promise<Msg> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const ending =
        <Value>(settle: (value: Value) => void) =>
        (value: Value): void => {
          clearTimeout(timer);
          stopWatching?.();
          inbox.forget(replySubject);
          settle(value);
        };
      const fail = ending(reject);
      const inbox = inboxOf(connection);
      const replySubject = inbox.ask(
        { subject: `${prefix}.${name}`, answer: ending(resolve), fail },
        data,
        headers,
      );
      const timer = setTimeout(
        () =>
          fail(errorAbout("TIMEOUT", name, `got no reply in ${timeout} ms. It may still have run`)),
        timeout,
      );
      const stopWatching =
        signal &&
        onAbort(signal, () => {
          fail(signal.reason);
          // Without a connection, the server still ends the call at its deadline.
          if (isOpen(connection)) connection.publish(`${prefix}.cancel.${name}`, replySubject);
        });
    });

  return async (call) => {
    const name = checkSubjectName(call.name);
    const encoded = encodePayload(name, call.payload);
    const own = { [ACCEPT]: RICH, [CONTENT_TYPE]: contentType(encoded), [TIMEOUT]: `${timeout}` };
    const headers = toHeaders(name, own, source && (await headersFor(source, call)));
    const { data } = toMessage(name, "payload", encoded.text, headers, maxPayload(connection));
    return readAnswer(name, await request(name, data, headers, call.signal));
  };
}
