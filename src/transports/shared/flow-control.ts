// Sends a stream over a transport that has no backpressure of its own, as NATS and ports have not.
import { createFifo } from "../../support/fifo.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../wire/frames-flow.js";
import type { Reply } from "../../wire/reply.js";
import type { Producer } from "./stream-writer.js";

/** How a transport sends the frames of one stream. */
export interface FrameWriter {
  /** Sends an item, and returns its size. A throw fails the stream. */
  item(value: unknown): number;
  /** Sends the last frame, which holds an empty success or the failure. It must not throw. */
  end(reply: Reply): void;
  /** Returns a promise to wait for if the connection itself is full. */
  readonly room?: () => Promise<void> | undefined;
}

/** Accepts the number of items that the reader has read in all. */
export type OnCredit = (total: unknown) => void;

/** Pipes a producer, and pauses it while a whole window of its items has no credit. */
export function pipeWithCredits(producer: Producer, { item, end, room }: FrameWriter): OnCredit {
  const uncreditedSizes = createFifo<number>();
  let uncreditedBytes = 0;
  let itemsSent = 0;
  let itemsRead = 0;
  let resume: (() => void) | undefined;

  const hasCredit = (): boolean => {
    while (uncreditedSizes.size() > itemsSent - itemsRead)
      uncreditedBytes -= uncreditedSizes.shift() as number;
    return uncreditedSizes.size() < WINDOW_ITEMS && uncreditedBytes < WINDOW_BYTES;
  };

  producer.pipe({
    item(value) {
      // The item is counted first, because a synchronous port can return its credit during `item`.
      itemsSent++;
      const size = item(value);
      uncreditedSizes.push(size);
      uncreditedBytes += size;
      // Credits alone are not enough, because a peer can send them without reading its socket.
      if (hasCredit()) return room?.();
      return new Promise<void>((resolve) => {
        resume = resolve;
      }).then(room);
    },
    end: (failure) => end(failure ?? { ok: true, value: undefined }),
  });

  // A total is safe to repeat, and one above the items sent is ignored, so no credit widens the window.
  return (total) => {
    if (typeof total !== "number" || !Number.isInteger(total) || total > itemsSent) return;
    itemsRead = Math.max(itemsRead, total);
    if (hasCredit()) resume?.();
  };
}
