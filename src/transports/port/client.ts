import { errorAbout } from "../../errors/raise.js";
import type { Transport } from "../../gateway/types.js";
import { onAbort } from "../../support/abort.js";
import { checkCount, checkMilliseconds } from "../../support/options.js";
import { type CustomTypes, readTypes } from "../../wire/custom-types.js";
import { MAX_REPLY_BYTES } from "../../wire/format.js";
import type { Frame, FrameBody } from "../../wire/frames.js";
import { isOver, writeFrame } from "../../wire/frames-text.js";
import { notAReply, type OutgoingCall, PendingCall } from "../shared/pending-call.js";
import { type Codec, cloneCodec, messageTooLarge, textCodec } from "./codecs.js";
import { connectionOf, type PortConnection } from "./connection.js";
import type { Loss, Port } from "./endpoint.js";

/** The last argument of `portTransport`. */
export interface PortTransportOptions {
  /** Milliseconds that a call waits for the other end to serve; 10,000 by default. */
  readonly timeout?: number | undefined;
  /** On a socket, a call with a larger message is `TOO_LARGE` and is not sent; no limit by default. */
  readonly maxMessageBytes?: number | undefined;
  /** On a socket, the largest reply or stream item to accept; 64 MiB by default. */
  readonly maxReplyBytes?: number | undefined;
  /** Your own types that may be sent, by name. */
  readonly types?: CustomTypes | undefined;
}

interface PortCall extends OutgoingCall {
  readonly codec: Codec;
}

interface SentCall {
  readonly call: PortCall;
  readonly pending: PendingCall;
}

/** Sends a call once the other end serves, or fails it if that takes longer than `timeout`. */
type Caller = (call: PortCall, body: FrameBody, timeout: number) => void;

/** How long a call waits for a new server, after a server has said that it closed. */
const NEW_SERVER_MS = 1000;

/** The transports on one port share a caller. */
const callers = new WeakMap<Port, Caller>();

function notSent(name: string, loss: Loss): Error {
  return errorAbout("UNAVAILABLE", name, `was not sent: ${loss.why}`, loss);
}

/** Passes a `reply`, `stream` or `item` frame to its call. */
function deliver(frame: Frame, { call: { name, codec }, pending }: SentCall): void {
  const { kind, body } = frame;
  try {
    const refusal = codec.oversize(name, frame);
    if (refusal) throw refusal;
    if (kind === "stream") pending.openStream();
    else if (kind === "item" && body)
      pending.item(codec.readValue(name, body), codec.sizeOf(frame));
    else {
      const reply = body && codec.readReply(name, body);
      if (!reply) throw notAReply(name);
      pending.reply(reply);
    }
  } catch (error) {
    pending.fail(error);
  }
}

function createCaller(connection: PortConnection): Caller {
  const { callIds } = connection;
  const sent = new Map<number, SentCall>();
  /** For each call that waits for a server, a function that sends it, or fails it with a loss. */
  const waiting = new Set<(loss?: Loss) => void>();
  let state: "unknown" | "serving" | "closed" | "unreachable" = "unknown";
  let serverId = 0;

  const send = (call: PortCall, body: FrameBody): void => {
    // A server with no id may have been written, in any language, for the small ids of 0.2.0.
    const id = callIds.next(connection.isSocket && !serverId);
    const pending = new PendingCall(call, {
      credit: (total) => connection.post({ kind: "credit", id, detail: total }),
      release(isAnswered) {
        if (!sent.delete(id)) return;
        connection.countCalls(-1);
        if (!isAnswered) connection.post({ kind: "cancel", id });
      },
    });
    sent.set(id, { call, pending });
    connection.countCalls(1);
    try {
      connection.post({ kind: "call", id, detail: call.name, body });
    } catch (error) {
      pending.fail(error);
    }
  };

  const waitForServer = (call: PortCall, body: FrameBody, ms: number): void => {
    const { name, signal, reject } = call;
    const stopWaiting = (): void => {
      waiting.delete(resume);
      clearTimeout(timer);
      stopWatching?.();
    };
    const resume = (loss?: Loss): void => {
      stopWaiting();
      if (loss) reject(notSent(name, loss));
      else send(call, body);
    };
    const why = `nothing served the other end of its port within ${ms} ms`;
    const timer = setTimeout(resume, ms, { why });
    const stopWatching =
      signal &&
      onAbort(signal, () => {
        stopWaiting();
        reject(signal.reason);
      });
    waiting.add(resume);
  };

  const greet = (): void => connection.post({ kind: "hello", id: callIds.current() });

  const failSent = (loss: Loss): void => {
    for (const { pending } of sent.values()) pending.lose(loss.why, loss);
  };

  const onLoss = (loss: Loss, newState: typeof state): void => {
    state = newState;
    failSent(loss);
    if (loss.isSendFailure || connection.ended()) for (const resume of waiting) resume(loss);
    else greet();
  };

  const onServing = (id: number): void => {
    if (id !== serverId) failSent({ why: "its server was replaced by a new one" });
    serverId = id;
    state = "serving";
    if (connection.isOpen()) for (const resume of waiting) resume();
  };

  callIds.start();
  connection.join({
    frame(frame) {
      const { kind, id } = frame;
      if (kind === "reply" || kind === "item" || kind === "stream") {
        const call = sent.get(id);
        if (call) deliver(frame, call);
      } else if (kind === "serving") onServing(id);
      else if (kind === "closed") onLoss({ why: "its server closed" }, "closed");
    },
    open: greet,
    lost: (loss) => onLoss(loss, loss.isSendFailure ? "unreachable" : "unknown"),
    peerEnded({ kind, id }) {
      if (kind === "serving" && id === serverId)
        onLoss({ why: "the page or worker of its server ended" }, "unknown");
    },
  });
  greet();

  return (call, body, timeout) => {
    const loss = connection.ended();
    if (loss) return call.reject(notSent(call.name, loss));
    if (state === "serving" && connection.isOpen()) return send(call, body);
    waitForServer(call, body, state === "closed" ? Math.min(timeout, NEW_SERVER_MS) : timeout);
    // Only sending can show whether the port works again.
    if (state === "unreachable") greet();
  };
}

/**
 * Returns a transport that calls `servePort`, for `remote` or `createClient`. It never sends a call
 * twice.
 *
 * @example
 * ```ts
 * import { remote } from "busmap/gateway";
 * import { portTransport } from "busmap/port";
 * bus.fallback("pay", remote(portTransport(new Worker("pay.js", { type: "module" }))));
 * ```
 */
export function portTransport(port: Port, options: PortTransportOptions = {}): Transport {
  const { timeout = 10_000, maxMessageBytes, maxReplyBytes = MAX_REPLY_BYTES } = options;
  const connection = connectionOf("portTransport", port);
  checkMilliseconds("portTransport", "timeout", timeout);
  if (maxMessageBytes !== undefined)
    checkCount("portTransport", "maxMessageBytes", maxMessageBytes);
  checkCount("portTransport", "maxReplyBytes", maxReplyBytes);
  const types = readTypes("portTransport", options.types);
  const codec = connection.isSocket
    ? textCodec(types, "maxReplyBytes", maxReplyBytes)
    : cloneCodec(types);
  const caller = callers.get(port) ?? createCaller(connection);
  callers.set(port, caller);

  /** Measures the whole message, as the server does. */
  const checkSize = (name: string, body: FrameBody): void => {
    if (maxMessageBytes === undefined || !connection.isSocket) return;
    const text = writeFrame({ kind: "call", id: connection.callIds.current(), detail: name, body });
    if (isOver(text, maxMessageBytes))
      throw messageTooLarge(name, "maxMessageBytes", maxMessageBytes);
  };

  return ({ name, payload, signal }) =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const body = codec.payload(name, payload);
      checkSize(name, body);
      caller({ name, signal, codec, resolve, reject }, body, timeout);
    });
}
