// The caller's side of a call on NATS or a port, from its request to its reply or its stream's end.
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import type { Reply } from "../../wire/reply.js";
import {
  type CreditedReader,
  createCreditedReader,
  type ErrorDetails,
  errorOfReply,
  streamCut,
} from "./stream-reader.js";

/** A call, with the promise that its transport returned. */
export interface OutgoingCall {
  readonly name: string;
  /** The signal must not have aborted yet. */
  readonly signal: AbortSignal | undefined;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/** What a pending call needs from its transport. */
export interface CallControl {
  /** Tells the server how many items have been read in all. */
  credit(total: number): void;
  /** Called once, when the call is over. Unless `isAnswered`, the server may still be running it. */
  release(isAnswered: boolean): void;
}

export function notAReply(name: string): BusError {
  return errorAbout("UNAVAILABLE", name, "got an answer that is not a gateway's reply");
}

/** A call that has been sent. After `release`, its transport must pass it nothing more. */
export class PendingCall {
  private reader: CreditedReader | undefined;
  private readonly stopWatching: (() => void) | undefined;

  constructor(
    private readonly call: OutgoingCall,
    private readonly control: CallControl,
  ) {
    const { signal } = call;
    this.stopWatching = signal && onAbort(signal, () => this.fail(signal.reason));
  }

  get isStreaming(): boolean {
    return this.reader !== undefined;
  }

  /** Settles the call, or ends its stream after the items that are still unread. */
  reply(reply: Reply): void {
    if (this.reader) {
      this.reader.end(reply.ok ? undefined : errorOfReply(this.call.name, reply.error));
      return;
    }
    this.stopWatching?.();
    this.control.release(true);
    this.call.resolve(reply);
  }

  /** Resolves the call with a stream, which watches the signal from now on. */
  openStream(): void {
    if (this.reader) return;
    const { name, signal } = this.call;
    const { credit, release } = this.control;
    this.stopWatching?.();
    this.reader = createCreditedReader({ name, signal, credit, onClose: release });
    this.call.resolve({ ok: true, value: this.reader.stream });
  }

  item(value: unknown, size: number): void {
    if (this.reader) this.reader.push(value, size);
    else this.fail(notAReply(this.call.name));
  }

  /** Sends the latest credit again, which shows the server that the reader is alive. */
  repeatCredit(): void {
    if (this.reader) this.control.credit(this.reader.total());
  }

  /** Rejects the call, or makes its stream throw after the items that are still unread. */
  fail(error: unknown): void {
    if (this.reader) {
      this.reader.fail(error);
      return;
    }
    this.stopWatching?.();
    this.control.release(false);
    this.call.reject(error);
  }

  /** Fails the call as `UNAVAILABLE`. `why` is a clause, such as "its socket closed". */
  lose(why: string, details?: ErrorDetails): void {
    const { name } = this.call;
    this.fail(
      this.reader
        ? streamCut(name, why, details)
        : errorAbout("UNAVAILABLE", name, `got no reply, and may have run: ${why}`, details),
    );
  }
}
