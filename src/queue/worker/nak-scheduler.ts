// Brings a command back after a delay, for a retry or for a delayed command that is not yet due.
//
// A delayed NAK alone cannot do that under load. A consumer has one timer for all its redeliveries,
// and each delayed NAK resets that timer to 10 ms, so a steady flow of them stops it from firing.
// With over 1,024 commands pending, any ACK that arrives also postpones it (`processNak` and
// `checkPending` in the server's consumer.go). So the scheduler does two things:
//
// - It times the delay itself, and then sends a plain NAK, which needs no timer on the server.
// - It also sends a delayed NAK, for a slightly later time, in case this worker dies. All workers
//   send those together, at the same ticks of the clock, so the server's timer can fire in between.

const BATCH_EVERY_MS = 200;

/** Delays that end within the same slot of this length share one timer and one socket write. */
const SLOT_MS = 10;

/** The most by which the server's redelivery is later than the worker's. */
const MAX_MARGIN_MS = 5000;

/** These limits bound a worker's memory. Beyond them, only the server times a delay. */
const MAX_TIMED_DELAY_MS = 300_000;
const MAX_TIMED_COUNT = 50_000;

interface Wait {
  readonly key: string;
  readonly subject: string;
  /** When the command should come back, by `performance.now()`. */
  readonly due: number;
  /** After this time the server may have redelivered the command, so a NAK could run it twice. */
  staleAt: number;
}

interface Slot {
  readonly waits: Wait[];
  readonly timer: ReturnType<typeof setTimeout>;
}

export interface NakScheduler {
  /** Whether this worker is timing any delay. */
  isTiming(): boolean;
  schedule(key: string, subject: string, delay: number): void;
  /** Forgets the delay of a command that has been delivered again. */
  cancel(key: string): void;
  /** Passes every delay to the server, with its exact time. */
  handOver(): void;
  /** Stops timing, and sends no more plain NAKs. The server brings the commands back. */
  stopTiming(): void;
}

export function createNakScheduler(
  sendNak: (subject: string, delay: number) => void,
  ackWait: () => number,
): NakScheduler {
  /** The delays that this worker times, by the key of their command. */
  const timed = new Map<string, Wait>();
  /** The delays that the server has not been told of, by the key of their command. */
  const unsent = new Map<string, Wait>();
  /** The timers, by the time at which their slot ends. */
  const slots = new Map<number, Slot>();
  let batchTimer: ReturnType<typeof setTimeout> | undefined;

  const sendBatch = (): void => {
    clearTimeout(batchTimer);
    batchTimer = undefined;
    const now = performance.now();
    for (const [key, wait] of unsent) {
      const margin = timed.has(key) ? Math.min(ackWait(), MAX_MARGIN_MS) : 0;
      const remaining = Math.max(wait.due - now, 0);
      sendNak(wait.subject, remaining + margin);
      wait.staleAt = now + remaining + margin / 2;
    }
    unsent.clear();
  };

  const cancel = (key: string): void => {
    timed.delete(key);
    unsent.delete(key);
  };

  const onSlotEnd = (end: number, waits: Wait[]): void => {
    slots.delete(end);
    for (const wait of waits) {
      if (timed.get(wait.key) !== wait) continue;
      cancel(wait.key);
      if (performance.now() < wait.staleAt) sendNak(wait.subject, 0);
    }
  };

  const startTiming = (wait: Wait): void => {
    const end = Math.ceil(wait.due / SLOT_MS) * SLOT_MS;
    let slot = slots.get(end);
    if (!slot) {
      const waits: Wait[] = [];
      // A timer can fire up to 1 ms early.
      const delay = Math.ceil(end - performance.now()) + 1;
      slot = { waits, timer: setTimeout(onSlotEnd, Math.max(delay, 0), end, waits) };
      slots.set(end, slot);
    }
    slot.waits.push(wait);
    timed.set(wait.key, wait);
  };

  const stopTiming = (): void => {
    for (const { timer } of slots.values()) clearTimeout(timer);
    slots.clear();
    timed.clear();
  };

  return {
    isTiming: () => timed.size > 0,
    schedule(key, subject, delay) {
      const wait: Wait = { key, subject, due: performance.now() + delay, staleAt: Infinity };
      if (delay <= MAX_TIMED_DELAY_MS && timed.size < MAX_TIMED_COUNT) startTiming(wait);
      unsent.set(key, wait);
      // The batch must reach the server before the command's `ackWait` has passed.
      const period = Math.min(BATCH_EVERY_MS, ackWait() / 3);
      batchTimer ??= setTimeout(sendBatch, period - (Date.now() % period));
    },
    cancel,
    handOver() {
      const now = performance.now();
      for (const [key, wait] of timed) if (now < wait.staleAt) unsent.set(key, wait);
      stopTiming();
      sendBatch();
    },
    stopTiming,
  };
}
