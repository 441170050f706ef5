import { type OnError, report } from "../../errors/report.js";
import { beforeDeadline } from "../shared/closable.js";
import { createIsolation } from "../shared/isolation.js";

/** Emits an event, and resolves when its listeners have settled. */
type Deliver = () => Promise<void>;

/** The incoming events that a bridge has received and not finished. */
export interface IncomingEvents {
  /** `read` runs once the earlier events are emitted. It returns `undefined` to drop the event. */
  add(name: string, read: () => Promise<Deliver | undefined>): void;
  /** Whether any listener is still running. */
  isBusy(): boolean;
  /** Waits for `drained`, then for every event and its listeners. At the deadline it drops the rest. */
  finish(drained: Promise<void>, deadline: AbortSignal): Promise<void>;
}

export function createIncomingEvents(onError: OnError | undefined): IncomingEvents {
  // One chain for all names keeps events in order behind an asynchronous schema.
  let queue: Promise<void> = Promise.resolve();
  const listening = new Set<Promise<void>>();
  const isolate = createIsolation();
  let isEmitting = false;
  let finishing: AbortSignal | undefined;

  const emit = (name: string, deliver: Deliver): void => {
    const before = finishing;
    isEmitting = true;
    const settled: Promise<void> = isolate(deliver)
      .catch((error) => report(onError, error, name))
      .then(() => void listening.delete(settled));
    isEmitting = false;
    // A listener that has just called `close` may await it, so `close` must not await the listener.
    if (finishing === before) listening.add(settled);
  };

  return {
    add(name, read) {
      queue = queue
        .then(read)
        .then((deliver) => void (deliver && !finishing?.aborted && emit(name, deliver)))
        .catch((error) => void report(onError, error, name));
    },
    isBusy: () => isEmitting || listening.size > 0,
    async finish(drained, deadline) {
      finishing = deadline;
      await drained;
      await beforeDeadline(deadline, queue);
      await beforeDeadline(deadline, Promise.all(listening));
    },
  };
}
