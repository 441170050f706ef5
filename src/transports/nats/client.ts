import type { Msg, MsgHdrs, NatsConnection } from "@nats-io/nats-core";
import { isBusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import type { Transport } from "../../gateway/types.js";
import { checkMilliseconds } from "../../support/options.js";
import { type CustomTypes, readTypes, type TypeTable } from "../../wire/custom-types.js";
import { decodeReply } from "../../wire/decode.js";
import { encodePayload } from "../../wire/encode.js";
import { MAX_REPLY_BYTES } from "../../wire/format.js";
import { type HeaderSource, headersFor } from "../../wire/headers.js";
import type { Reply } from "../../wire/reply.js";
import { notAReply, type OutgoingCall, PendingCall } from "../shared/pending-call.js";
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";
import { type Connection, checkConnection, forbidden, isViolation } from "./connection.js";
import { creditBody, frameOf, RICH_OR_FRAMES, type StreamFrame } from "./frames.js";
import { inboxOf } from "./inbox.js";
import {
  ACCEPT,
  CONTENT_TYPE,
  contentType,
  maxPayload,
  payloadOf,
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
  /**
   * Extra headers, or a function of the call that returns them. No other part of the context is
   * sent.
   */
  readonly headers?: HeaderSource<Context> | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
}

interface ClientSettings {
  readonly connection: NatsConnection;
  readonly prefix: string;
  readonly timeout: number;
  readonly types: TypeTable | undefined;
}

const NO_RESPONDERS = 503;

function readReply(name: string, message: Msg, types: TypeTable | undefined): Reply {
  if (message.headers?.code === NO_RESPONDERS) {
    const problem = "has no responder on NATS. Check that a server exposes it under this prefix";
    throw errorAbout("UNAVAILABLE", name, problem);
  }
  const type = typeOf(message);
  const reply = type && decodeReply(message.data, type, { name, types });
  if (!reply) throw notAReply(name);
  return reply;
}

/** Publishes a request, and passes what comes to its reply subject on to a `PendingCall`. */
function request(
  { connection, prefix, timeout, types }: ClientSettings,
  call: OutgoingCall,
  data: Uint8Array,
  headers: MsgHdrs,
): void {
  const { name, signal } = call;
  let watchdog: Watchdog | undefined;
  let itemsReceived = 0;

  const cancelSubject = (): string => `${prefix}.cancel.${name}`;
  const sendControl = (body: string): void => {
    try {
      connection.publish(cancelSubject(), body);
    } catch {
      // The connection has closed. The server ends a call at its deadline, and a stream on silence.
    }
  };

  const openStream = (): Watchdog => {
    clearTimeout(timer);
    waiter.subject = cancelSubject();
    pending.openStream();
    return startWatchdog(
      () => pending.repeatCredit(),
      () => pending.lose("its server went silent"),
    );
  };

  const onFrame = ({ kind, position }: StreamFrame, message: Msg): void => {
    watchdog ??= openStream();
    watchdog.heard();
    if (position !== itemsReceived) pending.lose("NATS dropped some of its items");
    else if (kind === "end") pending.reply(readReply(name, message, types));
    else if (kind === "item") {
      itemsReceived++;
      pending.item(payloadOf(name, message, MAX_REPLY_BYTES, types), message.data.length);
    }
  };

  const waiter = {
    subject: `${prefix}.${name}`,
    answer(message: Msg): void {
      // A throw from here would end the NATS client's loop over its socket.
      try {
        const frame = frameOf(message);
        if (frame) onFrame(frame, message);
        else if (!pending.isStreaming) pending.reply(readReply(name, message, types));
      } catch (cause) {
        if (isBusError(cause)) pending.fail(cause);
        else pending.lose("a message from its server was malformed", { cause });
      }
    },
    fail(cause: unknown): void {
      const action = pending.isStreaming ? "go on with its stream" : "be called";
      if (isViolation(cause)) pending.fail(forbidden(name, action, cause));
      else pending.lose("its connection closed", { cause });
    },
  };

  const inbox = inboxOf(connection);
  const replySubject = inbox.ask(waiter, data, headers);
  const timer = setTimeout(() => {
    pending.fail(
      errorAbout("TIMEOUT", name, `got no reply in ${timeout} ms. It may still have run`),
    );
  }, timeout);
  const pending: PendingCall = new PendingCall(call, {
    credit: (total) => sendControl(creditBody(replySubject, total)),
    release(isAnswered) {
      clearTimeout(timer);
      watchdog?.stop();
      inbox.forget(replySubject);
      // A call that timed out needs no cancellation, because the server knows its deadline.
      if (!isAnswered && (pending.isStreaming || signal?.aborted)) sendControl(replySubject);
    },
  });
}

/**
 * Returns a transport that calls `serveNats`, for `remote` or `createClient`. It never retries.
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
  const settings = { connection, prefix, timeout, types };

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
    const { signal } = call;
    signal?.throwIfAborted();
    try {
      return await new Promise((resolve, reject) => {
        request(settings, { name, signal, resolve, reject }, data, headers);
      });
    } catch (cause) {
      // The inbox throws this at once if the server has forbidden its subscription.
      throw isViolation(cause) ? forbidden(name, "be called", cause) : cause;
    }
  };
}
