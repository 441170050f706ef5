import type { NatsConnection } from "@nats-io/nats-core";
import { encodeItem } from "../../wire/encode.js";
import { type Encoded, PLAIN } from "../../wire/format.js";
import type { Producer } from "../shared/stream-writer.js";
import { readerLeft } from "../shared/streams.js";
import { startWatchdog } from "../shared/watchdog.js";
import { createWindow } from "../shared/flow-control.js";
import { frameHeader } from "./frames.js";
import type { Caller, Responder } from "./replies.js";

/** Sends a server's streams, each as fast as its reader's credits allow. */
export interface StreamSender {
  send(caller: Caller, replySubject: string, producer: Producer): void;
  credit(replySubject: string, total: number): void;
}

const EMPTY: Encoded = { type: PLAIN, text: "" };

export function createStreamSender(connection: NatsConnection, responder: Responder): StreamSender {
  const creditors = new Map<string, (total: number) => void>();

  const send: StreamSender["send"] = (caller, replySubject, producer) => {
    const { name, rich, types } = caller;
    const window = createWindow();
    let sent = 0;

    const lose = (): void => producer.stop(readerLeft(name));
    const beat = (): void => {
      try {
        responder.send(caller, EMPTY, frameHeader("beat", sent));
      } catch {
        lose();
      }
    };
    const watchdog = startWatchdog(beat, lose);
    creditors.set(replySubject, (total) => {
      watchdog.heard();
      window.credit(total);
    });

    beat();
    producer.pipe({
      item(value) {
        const size = responder.send(
          caller,
          encodeItem(value, rich, types),
          frameHeader("item", sent),
        );
        sent++;
        return window.sent(size);
      },
      end(failure = { ok: true, value: undefined }) {
        watchdog.stop();
        creditors.delete(replySubject);
        if (!connection.isClosed()) responder.reply(caller, failure, frameHeader("end", sent));
      },
    });
  };

  return { send, credit: (replySubject, total) => creditors.get(replySubject)?.(total) };
}
