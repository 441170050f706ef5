// What a NATS server sends back: a reply, or the frames of a stream.
import type { Msg, NatsConnection } from "@nats-io/nats-core";
import type { Gateway } from "../../gateway/types.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { encodeItem, encodeReply } from "../../wire/encode.js";
import { type Encoded, PLAIN } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { type OnCredit, pipeWithCredits } from "../shared/flow-control.js";
import { type Producer, readerLeft } from "../shared/stream-writer.js";
import { startWatchdog } from "../shared/watchdog.js";
import { forbidden, type Violation } from "./connection.js";
import { frameHeader } from "./frames.js";
import {
  CONTENT_TYPE,
  contentType,
  maxPayload,
  publishOptions,
  toHeaders,
  toMessage,
} from "./messages.js";

/** A request, and the encodings that its sender can read. */
export interface Caller {
  readonly request: Msg;
  readonly name: string;
  /** Whether the sender reads busmap's extended JSON. */
  readonly rich: boolean;
  readonly types: TypeTable | undefined;
}

/** Sends messages to callers. No method throws. */
export interface ReplyWriter {
  /** Sends a reply. If that is not possible it sends the reason, or else only reports it. */
  reply(caller: Caller, reply: Reply): void;
  /** Sends a stream as fast as credits allow, and calls `onEnd` when the stream is over. */
  stream(caller: Caller, producer: Producer, onEnd: () => void): OnCredit;
  /** Reports a forbidden subject once, if a recent reply was sent to it. */
  reportIfOwn(violation: Violation): void;
}

/** The size of the ring buffer of recent replies. NATS refuses a reply within one round trip. */
const RECENT_REPLIES = 1024;

const EMPTY: Encoded = { type: PLAIN, text: "" };

export function createReplyWriter(
  gateway: Pick<Gateway, "refuse">,
  connection: NatsConnection,
): ReplyWriter {
  const recent: { subject: string | undefined; readonly name: string }[] = [];
  let replyCount = 0;

  /** Returns the size of the body. It throws `TOO_LARGE`, and whatever the connection throws. */
  const send = (
    { request, name }: Caller,
    body: Encoded,
    frame?: Record<string, string>,
  ): number => {
    const type = contentType(body);
    const headers = frame || type ? toHeaders(name, { ...frame, [CONTENT_TYPE]: type }) : undefined;
    const message = toMessage(name, "result", body.text, headers, maxPayload(connection));
    request.respond(message.data, publishOptions(message));
    return message.data.length;
  };

  const sendReply = (caller: Caller, reply: Reply, frame?: Record<string, string>): void => {
    const { request, name, rich, types } = caller;
    recent[replyCount++ % RECENT_REPLIES] = { subject: request.reply, name };
    try {
      send(caller, encodeReply(gateway, name, reply, rich, types), frame);
    } catch (error) {
      const text = JSON.stringify(gateway.refuse(error, name));
      try {
        send(caller, { type: PLAIN, text }, frame);
      } catch {
        // The connection has closed, which `refuse` has just reported.
      }
    }
  };

  const sendStream = (caller: Caller, producer: Producer, onEnd: () => void): OnCredit => {
    const { name, rich, types } = caller;
    let itemsSent = 0;
    const stop = (): void => producer.stop(readerLeft(name));
    const beat = (): void => {
      try {
        send(caller, EMPTY, frameHeader("beat", itemsSent));
      } catch {
        stop();
      }
    };
    const watchdog = startWatchdog(beat, stop);

    beat();
    const onCredit = pipeWithCredits(producer, {
      item(value) {
        const size = send(caller, encodeItem(value, rich, types), frameHeader("item", itemsSent));
        itemsSent++;
        return size;
      },
      end(reply) {
        watchdog.stop();
        onEnd();
        if (!connection.isClosed()) sendReply(caller, reply, frameHeader("end", itemsSent));
      },
    });
    return (total) => {
      watchdog.heard();
      onCredit(total);
    };
  };

  return {
    reply: sendReply,
    stream: sendStream,
    reportIfOwn(violation) {
      const own = recent.find(({ subject }) => subject === violation.subject);
      if (!own) return;
      own.subject = undefined;
      gateway.refuse(forbidden("serveNats", "reply", violation), own.name);
    },
  };
}
