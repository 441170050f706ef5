// What the parts of one worker share, and the ways in which they wait.
import { onAbort, sleep } from "../../support/abort.js";
import { isOpen } from "../../transports/nats/connection.js";
import { type Closable, closable } from "../../transports/shared/closable.js";
import type { Refuse } from "../../wire/reply.js";
import { isTransient, toBusError } from "../jetstream-errors.js";
import type { Streams } from "../streams.js";

const RETRY_AFTER_MS = 250;

export interface WorkerState {
  readonly streams: Streams;
  /** Aborts when `close` is called. */
  readonly closing: AbortSignal;
  /** Aborts when the timeout of `close` has passed, and at the latest when the worker has closed. */
  readonly closeDeadline: AbortSignal;
  /** Reports a failure of the worker itself to the gateway's `onError`. `action` follows "could not". */
  report(action: string, cause: unknown): void;
  /** Makes `close` run `finish` and wait for it. If `close` was already called, `finish` runs now. */
  onClose(finish: () => Promise<void>): void;
}

export function createWorkerState(streams: Streams, refuse: Refuse): [WorkerState, Closable] {
  const closing = new AbortController();
  const closeDeadline = new AbortController();
  const finishers: (() => Promise<void>)[] = [];
  const state: WorkerState = {
    streams,
    closing: closing.signal,
    closeDeadline: closeDeadline.signal,
    // A gateway reports an error only if it is about another name than the one passed to `refuse`.
    report: (action, cause) =>
      refuse(toBusError(streams.work.name, action, cause), streams.settings.name),
    onClose(finish) {
      if (closing.signal.aborted) finish();
      else finishers.push(finish);
    },
  };
  const worker = closable(async (deadline) => {
    closing.abort();
    onAbort(deadline, () => closeDeadline.abort());
    await Promise.all(finishers.map((finish) => finish()));
    // This clears the timers that are still running, so that the process can end.
    closeDeadline.abort();
  });
  return [state, worker];
}

/** Whether the worker or its connection has begun to close. */
export function isStopping({ closing, streams }: WorkerState): boolean {
  return closing.aborted || !isOpen(streams.connection);
}

/** Like `sleep`, but an abort ends the wait without an error. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, signal).catch(() => {});
}

/** Repeats a request through an outage or an election, for as long as the worker runs. */
export async function retryTransient<Value>(
  state: WorkerState,
  request: () => Promise<Value>,
): Promise<Value> {
  for (;;) {
    try {
      return await request();
    } catch (error) {
      if (isStopping(state) || !isTransient(error)) throw error;
    }
    await pause(RETRY_AFTER_MS, state.closing);
  }
}

/** A condition variable: it lets code wait for a state that other code changes. */
export interface Condition {
  /** Resolves once `holds` returns true. `holds` is called now, and after each `notify`. */
  until(holds: () => boolean): Promise<void>;
  notify(): void;
}

export function createCondition(): Condition {
  let waiters: (() => void)[] = [];
  return {
    async until(holds) {
      while (!holds()) await new Promise<void>((wake) => waiters.push(wake));
    },
    notify() {
      if (!waiters.length) return;
      for (const wake of waiters) wake();
      waiters = [];
    },
  };
}
