// The caller's side of a stream: the errors that its loop throws, and the credits that it sends.
import { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { type Channel, createChannel } from "../../support/channel.js";
import { createFifo } from "../../support/fifo.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../wire/frames-flow.js";
import type { ReplyError } from "../../wire/reply.js";

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly data?: unknown;
}

/** The error for a stream that stops without its last frame. */
export function streamCut(name: string, why: string, details?: ErrorDetails): BusError {
  return errorAbout("UNAVAILABLE", name, `had its stream cut off: ${why}`, details);
}

/** The failure in a reply, as an error of the command `name`. */
export function errorOfReply(name: string, { code, message, data }: ReplyError): BusError {
  return new BusError(code, name, message, { data });
}

interface ReaderOptions {
  readonly name: string;
  readonly signal: AbortSignal | undefined;
  /** Tells the server how many items have been read in all. */
  credit(total: number): void;
  /** Called once, when no more items are accepted. `hasEnded` is true after the server's last frame. */
  onClose(hasEnded: boolean): void;
}

/** A channel that sends credits as it is read. `pipeWithCredits` is its other end. */
export interface CreditedReader extends Pick<Channel<unknown>, "stream" | "end" | "fail"> {
  /** `size` must be what the server counted for this item. */
  push(value: unknown, size: number): void;
  /** How many items have been read in all. */
  total(): number;
}

export function createCreditedReader(options: ReaderOptions): CreditedReader {
  const { name, signal, credit, onClose } = options;
  const unreadSizes = createFifo<number>();
  let unreadBytes = 0;
  let total = 0;
  let uncreditedItems = 0;
  let uncreditedBytes = 0;

  // A credit is sent for each half of the window, so that the server need not stop to wait for it.
  const onTake = (): void => {
    const size = unreadSizes.shift() as number;
    total++;
    unreadBytes -= size;
    uncreditedItems++;
    uncreditedBytes += size;
    if (uncreditedItems < WINDOW_ITEMS / 2 && uncreditedBytes < WINDOW_BYTES / 2) return;
    uncreditedItems = 0;
    uncreditedBytes = 0;
    credit(total);
  };
  const { stream, push, end, fail } = createChannel<unknown>({ signal, onClose, onTake });

  return {
    stream,
    end,
    fail,
    push(value, size) {
      if (unreadSizes.size() >= WINDOW_ITEMS || unreadBytes >= WINDOW_BYTES)
        return fail(streamCut(name, "its producer sent more than was asked for"));
      unreadSizes.push(size);
      unreadBytes += size;
      push(value);
    },
    total: () => total,
  };
}
