import type { Msg, NatsConnection } from "@nats-io/nats-core";
import type { Gateway } from "../../gateway/types.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { encodeReply } from "../../wire/encode.js";
import { type Encoded, PLAIN } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import {
  CONTENT_TYPE,
  contentType,
  maxPayload,
  publishOptions,
  toHeaders,
  toMessage,
} from "./messages.js";
import { forbidden } from "./permissions.js";
import type { Violation } from "./status.js";

/** Who sent a request, and what they can read. */
export interface Caller {
  readonly request: Msg;
  readonly name: string;
  readonly rich: boolean;
  readonly types: TypeTable | undefined;
}

type Frame = Record<string, string>;

/** Sends messages to callers. With `frame`, a message is part of a stream. */
export interface Responder {
  /** Gives the size of the body. It throws `TOO_LARGE`, and what the connection throws. */
  send(caller: Caller, body: Encoded, frame?: Frame): number;
  /** Never throws: a reply that cannot be sent is replaced by the reason, or else reported. */
  reply(caller: Caller, reply: Reply, frame?: Frame): void;
  /** Reports a refused subject, once, if a recent reply went there. */
  reportIfOwn(violation: Violation): void;
}

/** The server refuses a reply within one round trip, so the latest are enough to trace it. */
const REMEMBERED = 1024;

export function createResponder(
  gateway: Pick<Gateway, "refuse">,
  connection: NatsConnection,
): Responder {
  const latest: { subject: string | undefined; readonly name: string }[] = [];
  let replies = 0;

  const send: Responder["send"] = ({ request, name }, body, frame) => {
    const type = contentType(body);
    const headers = frame || type ? toHeaders(name, { ...frame, [CONTENT_TYPE]: type }) : undefined;
    const message = toMessage(name, "result", body.text, headers, maxPayload(connection));
    request.respond(message.data, publishOptions(message));
    return message.data.length;
  };

  return {
    send,
    reply(caller, reply, frame) {
      const { request, name, rich, types } = caller;
      latest[replies++ % REMEMBERED] = { subject: request.reply, name };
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
    },
    reportIfOwn(violation) {
      const own = latest.find(({ subject }) => subject === violation.subject);
      if (!own) return;
      own.subject = undefined;
      gateway.refuse(forbidden("serveNats", "reply", violation), own.name);
    },
  };
}
