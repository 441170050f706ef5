import { createFifo } from "../../support/fifo.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../wire/frames-flow.js";
import { createReader, type Reader, type ReaderLink, streamCut } from "./stream-reader.js";

interface CreditedLink extends Omit<ReaderLink, "onWait" | "onTake"> {
  /** Tells the producer how many items have been read in all. */
  credit(total: number): void;
}

/** A reader for a transport that does not push back by itself. */
export interface CreditedReader extends Omit<Reader, "item"> {
  /** `size` must be what the producer counted for this item. */
  item(value: unknown, size: number): void;
  /** How many items have been read in all. As a credit it is safe to repeat, so also a heartbeat. */
  total(): number;
}

export function createCreditedReader({ credit, ...link }: CreditedLink): CreditedReader {
  const sizes = createFifo<number>();
  let unreadBytes = 0;
  let total = 0;
  let owedItems = 0;
  let owedBytes = 0;

  // Half a window at a time, so that the producer need not stop while a credit is on its way.
  const onTake = (): void => {
    const size = sizes.shift() as number;
    total++;
    unreadBytes -= size;
    owedBytes += size;
    if (++owedItems < WINDOW_ITEMS / 2 && owedBytes < WINDOW_BYTES / 2) return;
    owedItems = owedBytes = 0;
    credit(total);
  };
  const reader = createReader({ ...link, onTake });

  return {
    ...reader,
    item(value, size) {
      if (sizes.size() >= WINDOW_ITEMS || unreadBytes >= WINDOW_BYTES)
        return reader.fail(streamCut(link.name, "its producer sent more than was asked for"));
      sizes.push(size);
      unreadBytes += size;
      reader.item(value);
    },
    total: () => total,
  };
}
