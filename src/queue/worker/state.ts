import { onAbort } from "../../support/abort.js";
import { isOpen } from "../../transports/nats/closing.js";
import { type Closable, closable } from "../../transports/shared/closable.js";
import type { Refuse } from "../../wire/reply.js";
import { failureTo, isPassing } from "../jetstream-errors.js";
import type { Streams } from "../streams.js";

const RETRY_MS = 250;

/** What the parts of one worker share. */
export interface Shift {
  readonly streams: Streams;
  /** Aborts when `close` is called. */
  readonly closing: AbortSignal;
  /** Aborts when the timeout of `close` has passed. */
  readonly cutOff: AbortSignal;
  /** Tells the gateway's `onError` of a failure that is no command's. `action` follows "could not". */
  report(action: string, cause: unknown): void;
  /** Runs `finish` when the worker closes, which waits for it; or now, if it has. */
  onClose(finish: () => Promise<void>): void;
}

export function startShift(streams: Streams, refuse: Refuse): [Shift, Closable] {
  const closing = new AbortController();
  const cutOff = new AbortController();
  const finishers: (() => Promise<void>)[] = [];
  const shift: Shift = {
    streams,
    closing: closing.signal,
    cutOff: cutOff.signal,
    // A gateway reports only an error that is about something other than the name it is given.
    report: (action, cause) =>
      refuse(failureTo(streams.work.stream, action, cause), streams.settings.name),
    onClose: (finish) => void (closing.signal.aborted ? finish() : finishers.push(finish)),
  };
  const worker = closable(async (deadline) => {
    closing.abort();
    onAbort(deadline, () => cutOff.abort());
    await Promise.all(finishers.map((finish) => finish()));
  });
  return [shift, worker];
}

export const isOver = ({ closing, streams }: Shift): boolean =>
  closing.aborted || !isOpen(streams.connection);

/** Resolves after `ms`, or sooner if `signal` aborts or `event` settles. */
export async function waitUpTo(
  ms: number,
  signal: AbortSignal,
  event?: Promise<unknown>,
): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let stop: (() => void) | undefined;
  await new Promise<unknown>((resolve) => {
    timer = setTimeout(resolve, ms);
    stop = onAbort(signal, () => resolve(undefined));
    event?.then(resolve, resolve);
  });
  clearTimeout(timer);
  stop?.();
}

/** Repeats a request through an outage or an election, for as long as the worker runs. */
export async function persist<Value>(shift: Shift, request: () => Promise<Value>): Promise<Value> {
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (isOver(shift) || !isPassing(error)) throw error;
    }
    await waitUpTo(RETRY_MS, shift.closing);
  }
}
