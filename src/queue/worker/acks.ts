import { type NatsConnection, nanos } from "@nats-io/nats-core";
import { flushed } from "../../transports/nats/closing.js";
import type { Delivery } from "./delivery.js";

/** A command leaves its stream, or else is delivered again after so many milliseconds. */
export type Verdict = "done" | number;

const CONFIRM_MS = 100;
/** A finished command is remembered until one that is a multiple of this further on takes its slot. */
const REMEMBERED = 8192;

const DONE = /* @__PURE__ */ new TextEncoder().encode("+ACK");
const STILL_WORKING = "+WPI";

/** Tells the server what became of each delivery. */
export interface Verdicts {
  send(delivery: Delivery, verdict: Verdict): void;
  keepAlive(delivery: Delivery): void;
  /** Whether this worker has lately finished it. A server that crashes can forget having heard so. */
  isDone(delivery: Delivery): boolean;
  /** Repeats each "done" that the server is not known to have had. */
  resend(): void;
  /** Waits until the server has had them all, or cannot be reached. */
  confirm(deadline?: AbortSignal): Promise<void>;
}

export function createVerdicts(connection: NatsConnection): Verdicts {
  let unconfirmed: string[] = [];
  const inDoubt = new Set<string[]>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const finished = new Array<string>(REMEMBERED);

  const tell = (subject: string, words: string | Uint8Array): void => {
    try {
      connection.publish(subject, words);
    } catch {
      // The connection has been closed, so the server will deliver the command again.
    }
  };

  const confirm: Verdicts["confirm"] = async (deadline) => {
    clearTimeout(timer);
    timer = undefined;
    inDoubt.add(unconfirmed);
    unconfirmed = [];
    const batches = [...inDoubt];
    if (await flushed(connection, deadline)) for (const batch of batches) inDoubt.delete(batch);
  };

  const acknowledge = (subject: string): void => {
    tell(subject, DONE);
    unconfirmed.push(subject);
    timer ??= setTimeout(() => confirm(), CONFIRM_MS);
  };

  return {
    send({ sequence, key, replyTo }, verdict) {
      if (verdict !== "done")
        return tell(replyTo, verdict ? `-NAK {"delay":${nanos(Math.ceil(verdict))}}` : "-NAK");
      acknowledge(replyTo);
      finished[sequence % REMEMBERED] = key;
    },
    keepAlive: ({ replyTo }) => tell(replyTo, STILL_WORKING),
    isDone: ({ sequence, key }) => finished[sequence % REMEMBERED] === key,
    resend() {
      for (const subject of [...inDoubt, unconfirmed].flat()) tell(subject, DONE);
      confirm();
    },
    confirm,
  };
}
