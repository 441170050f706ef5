import type { Msg, MsgHdrs } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import type { Reply } from "../../wire/reply.js";
import { type Exchange, readReply, tellServer } from "./exchange.js";
import { frameOf } from "./frames.js";
import { inboxOf } from "./inbox.js";
import { readStream } from "./read-stream.js";

/** Publishes a request, and waits for its reply or for the first frame of its stream. */
export function request(
  exchange: Exchange,
  data: Uint8Array,
  headers: MsgHdrs,
  timeout: number,
): Promise<Reply> {
  const { connection, prefix, name, signal } = exchange;
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stopWaiting = (): void => {
      clearTimeout(timer);
      stopWatching?.();
      inbox.forget(replySubject);
    };
    const fail = (cause: unknown): void => {
      stopWaiting();
      reject(cause);
    };
    // A stream's reader takes over at once, since its next frames may be in the same packet.
    const answer = (message: Msg): void => {
      stopWaiting();
      try {
        resolve(
          frameOf(message)
            ? { ok: true, value: readStream(exchange, message) }
            : readReply(exchange, message),
        );
      } catch (error) {
        reject(error);
      }
    };

    const inbox = inboxOf(connection);
    const replySubject = inbox.ask({ subject: `${prefix}.${name}`, answer, fail }, data, headers);
    const timer = setTimeout(
      () =>
        fail(errorAbout("TIMEOUT", name, `got no reply in ${timeout} ms. It may still have run`)),
      timeout,
    );
    const stopWatching =
      signal &&
      onAbort(signal, () => {
        fail(signal.reason);
        tellServer(exchange, replySubject);
      });
  });
}
