import type { Msg } from "@nats-io/nats-core";
import { isBusError } from "../../errors/bus-error.js";
import { MAX_REPLY_BYTES } from "../../wire/format.js";
import { createCreditedReader } from "../shared/credited-reader.js";
import { streamCut } from "../shared/stream-reader.js";
import { startWatchdog } from "../shared/watchdog.js";
import { cancelSubject, type Exchange, readReply, tellServer } from "./exchange.js";
import { creditBody, frameOf } from "./frames.js";
import { inboxOf } from "./inbox.js";
import { payloadOf } from "./messages.js";
import { forbidden } from "./permissions.js";
import { isViolation } from "./status.js";

/** The stream that starts with the frame `first`. */
export function readStream(exchange: Exchange, first: Msg): AsyncIterable<unknown> {
  const { connection, name, signal, types } = exchange;
  const replySubject = first.subject;
  const inbox = inboxOf(connection);
  let received = 0;

  const credit = (total: number): void => tellServer(exchange, creditBody(replySubject, total));
  const release = (cancel: boolean): void => {
    watchdog.stop();
    inbox.forget(replySubject);
    if (cancel) tellServer(exchange, replySubject);
  };
  const reader = createCreditedReader({ name, signal, credit, release });
  const cut = (why: string, cause?: unknown): void => reader.fail(streamCut(name, why, cause));
  const watchdog = startWatchdog(
    () => credit(reader.total()),
    () => cut("its server went silent"),
  );

  const take = (message: Msg): void => {
    const frame = frameOf(message);
    if (!frame) return;
    watchdog.heard();
    if (frame.position !== received) cut("NATS dropped some of its items");
    else if (frame.kind === "item") {
      received++;
      reader.item(payloadOf(name, message, MAX_REPLY_BYTES, types), message.data.length);
    } else if (frame.kind === "end") {
      const reply = readReply(exchange, message);
      reader.end(reply.ok ? undefined : reply.error);
    }
  };
  // A throw would end the client's loop over its socket.
  const answer = (message: Msg): void => {
    try {
      take(message);
    } catch (error) {
      if (isBusError(error)) reader.fail(error);
      else cut("a frame was malformed", error);
    }
  };
  const fail = (cause: unknown): void =>
    isViolation(cause)
      ? reader.fail(forbidden(name, "go on with its stream", cause))
      : cut("its connection closed", cause);

  inbox.listen(replySubject, { subject: cancelSubject(exchange), answer, fail });
  answer(first);
  return reader.stream;
}
