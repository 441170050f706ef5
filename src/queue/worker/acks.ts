// A delivery, and the answers that a worker sends for it. The official client's `JsMsg` is not used:
// only the client's own readers can make one (see pull.ts), and it sends at most one answer. A worker
// must repeat an ACK after a reconnect, and follow a delayed NAK with a plain one.
import { type Msg, type NatsConnection, nanos } from "@nats-io/nats-core";
import { flushed } from "../../transports/nats/connection.js";
import type { Message } from "../../transports/nats/messages.js";
import type { Consumer } from "../queue-stream.js";
import { withReadableHeaders } from "../stored-command.js";
import { createNakScheduler, type NakScheduler } from "./nak-scheduler.js";

/** One delivery of a stored command to this worker. */
export interface Delivery {
  readonly name: string;
  readonly message: Message;
  readonly sequence: number;
  /** Identifies the command. It includes the time stored, since a new stream counts from 1 again. */
  readonly key: string;
  /** How often the server has delivered the command, this time included. */
  readonly count: number;
  /** Where the answer goes. A second delivery to the same worker replaces it. */
  ackSubject: string;
}

/** `$JS.ACK.[<domain>.<account>.]<stream>.<consumer>.<count>.<sequence>.<delivery>.<ns>.<pending>` */
const ACK_SUBJECT = /^\$JS\.ACK\.(?:(?:[^.]+\.){2}){1,2}?(\d+)\.(\d+)\.\d+\.(\d+)\.\d+(?:\.|$)/;

/** Returns `undefined` if the message's reply subject is not an ack subject of a known form. */
export function toDelivery({ subjectPrefix }: Consumer, message: Msg): Delivery | undefined {
  const ackSubject = message.reply ?? "";
  const match = ACK_SUBJECT.exec(ackSubject);
  if (!match) return undefined;
  const [, count, sequence, nanoseconds] = match;
  return {
    name: message.subject.slice(subjectPrefix.length),
    message: withReadableHeaders(message),
    sequence: Number(sequence),
    key: `${sequence} ${nanoseconds}`,
    count: Number(count),
    ackSubject,
  };
}

/** Returns when the server stored the command, in milliseconds since 1970. */
export function storedAt({ key }: Delivery): number {
  return Number(key.slice(key.indexOf(" "), -6));
}

/** An ACK removes the command from its stream. After a NAK, the server delivers it again. */
export type Ack = { readonly type: "ack" } | { readonly type: "nak"; readonly delay: number };

export const ACK: Ack = { type: "ack" };
export const nak = (delay = 0): Ack => ({ type: "nak", delay });

const CONFIRM_EVERY_MS = 100;
/** The size of the ring buffer of finished commands, which is indexed by sequence. */
const FINISHED_SLOTS = 8192;

/** Encoded once, because nearly every command ends with it. */
const ACK_BYTES = /* @__PURE__ */ Uint8Array.from("+ACK", (letter) => letter.charCodeAt(0));

export interface Acks {
  readonly delayedNaks: NakScheduler;
  send(delivery: Delivery, ack: Ack): void;
  /** Restarts the server's `ackWait` for a command that is still being handled. */
  keepAlive(delivery: Delivery): void;
  /** Whether this worker recently sent an ACK for the command. A server that crashes can lose one. */
  isFinished(delivery: Delivery): boolean;
  /** Repeats each ACK that the server is not known to have received. */
  resend(): void;
  /** Waits until the server has received every answer so far, or cannot be reached. */
  confirm(deadline?: AbortSignal): Promise<void>;
}

export function createAcks(connection: NatsConnection, ackWait: () => number): Acks {
  /** The subjects of the ACKs that were sent since the last flush. */
  let unflushed: string[] = [];
  /** Earlier batches of those subjects, whose flush has not succeeded. */
  const unconfirmed = new Set<string[]>();
  let confirmTimer: ReturnType<typeof setTimeout> | undefined;
  const finished = new Array<string>(FINISHED_SLOTS);

  const answer = (subject: string, body: string | Uint8Array): void => {
    try {
      connection.publish(subject, body);
    } catch {
      // The connection is closed, so the server will deliver the command again.
    }
  };

  const sendNak = (subject: string, delay: number): void =>
    answer(subject, delay > 0 ? `-NAK {"delay":${nanos(Math.ceil(delay))}}` : "-NAK");
  const delayedNaks = createNakScheduler(sendNak, ackWait);

  const confirm: Acks["confirm"] = async (deadline) => {
    clearTimeout(confirmTimer);
    confirmTimer = undefined;
    unconfirmed.add(unflushed);
    unflushed = [];
    const batches = [...unconfirmed];
    if (await flushed(connection, deadline)) for (const batch of batches) unconfirmed.delete(batch);
  };

  const sendAck = ({ sequence, key, ackSubject }: Delivery): void => {
    answer(ackSubject, ACK_BYTES);
    finished[sequence % FINISHED_SLOTS] = key;
    unflushed.push(ackSubject);
    confirmTimer ??= setTimeout(() => confirm(), CONFIRM_EVERY_MS);
  };

  return {
    delayedNaks,
    send(delivery, ack) {
      // The server delivers the command again, and a timer here would keep the process alive.
      if (connection.isClosed()) return;
      if (ack.type === "ack") sendAck(delivery);
      else if (ack.delay > 0) delayedNaks.schedule(delivery.key, delivery.ackSubject, ack.delay);
      else sendNak(delivery.ackSubject, 0);
    },
    keepAlive: ({ ackSubject }) => answer(ackSubject, "+WPI"),
    isFinished: ({ sequence, key }) => finished[sequence % FINISHED_SLOTS] === key,
    resend() {
      for (const subject of [...unconfirmed, unflushed].flat()) answer(subject, ACK_BYTES);
      confirm();
    },
    confirm,
  };
}
