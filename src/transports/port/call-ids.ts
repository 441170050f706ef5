// A port can outlive the page behind it, and a BroadcastChannel can have many callers. So each
// caller counts its ids up from a random start, and an id also says whose call it is.

/** The ids of one caller share a block of this size. */
const BLOCK_SIZE = 1e9;

// The count is kept on the port, where every copy of the package finds it. 0.2.0 uses `LAST_ID` too.
const START_ID = Symbol.for("busmap.startCallId");
const LAST_ID = Symbol.for("busmap.lastCallId");

interface Count {
  [START_ID]?: number;
  [LAST_ID]?: number;
}

export interface CallIds {
  /** Chooses the random start, unless another caller on this port has. */
  start(): void;
  /** An id in this caller's block, or 0 before `start`. */
  current(): number;
  /** Returns the id for a new call. With `fromOne`, it does not skip ahead to the random start. */
  next(fromOne: boolean): number;
}

/** Identifies the caller that an id belongs to. */
export function blockOf(id: number): number {
  return Math.floor(id / BLOCK_SIZE);
}

/** Returns an id of 15 digits, the most that a frame allows, in the first half of its block. */
export function randomId(): number {
  const block = 100_000 + Math.floor(Math.random() * 800_000);
  return block * BLOCK_SIZE + Math.floor((Math.random() * BLOCK_SIZE) / 2);
}

export function createCallIds(port: object): CallIds {
  const count: Count = Object.isExtensible(port) ? port : {};
  const current = (): number => Math.max(count[LAST_ID] ?? 0, count[START_ID] ?? 0);
  return {
    start() {
      count[START_ID] ??= randomId();
    },
    current,
    next(fromOne) {
      const id = (fromOne ? (count[LAST_ID] ?? 0) : current()) + 1;
      count[LAST_ID] = id;
      return id;
    },
  };
}
