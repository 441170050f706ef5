import { createFifo } from "../../support/fifo.js";
import { WINDOW_BYTES, WINDOW_ITEMS } from "../../wire/frames-flow.js";

/** A producer's count of the items that its reader has yet to acknowledge. */
export interface CreditWindow {
  /** Counts an item. When that fills the window, it gives a promise of room for the next. */
  sent(size: number): Promise<void> | undefined;
  /**
   * Takes the reader's running total of items read. A total cannot be spent twice, and one that
   * is not a count of items really sent is ignored, so no credit widens the window.
   */
  credit(total: unknown): void;
}

export function createWindow(): CreditWindow {
  const sizes = createFifo<number>();
  let bytes = 0;
  let read = 0;
  let resume: (() => void) | undefined;
  const isFull = (): boolean => sizes.size() >= WINDOW_ITEMS || bytes >= WINDOW_BYTES;

  return {
    sent(size) {
      sizes.push(size);
      bytes += size;
      if (!isFull()) return undefined;
      return new Promise((resolve) => {
        resume = resolve;
      });
    },
    credit(total) {
      if (typeof total !== "number" || !Number.isInteger(total) || total > read + sizes.size())
        return;
      for (; read < total; read++) bytes -= sizes.shift() as number;
      if (!isFull()) resume?.();
    },
  };
}
