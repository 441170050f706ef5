// The body of a streamed response in the Fetch handler.
import { sleep } from "../../support/abort.js";
import { encodeUtf8 } from "../../wire/bytes.js";
import { HEARTBEAT } from "../../wire/frames-flow.js";
import type { EventStream } from "./response.js";

/** The number of characters that may wait for the server before the producer is paused. */
const HIGH_WATER_MARK = 16_384;
/** Milliseconds without a heartbeat after which a stream's timer is overdue. */
const OVERDUE = HEARTBEAT + 1000;
/** Milliseconds in which an overdue timer fires, if it was only held up by a busy process. */
const GRACE = 50;

/**
 * Finds the streams that the runtime has dropped without cancelling them.
 *
 * When a reader leaves, workerd stops all the code and timers of that request and calls nothing.
 * Only a later request can clean up. A slow reader does not stop the heartbeat timer, so a timer
 * that has stopped tells the two apart.
 */
export class StreamMonitor {
  /** The time of each stream's last heartbeat, oldest first, by the function that cancels the stream. */
  private readonly heartbeats = new Map<() => void, number>();

  renew(cancel: () => void): void {
    this.heartbeats.delete(cancel);
    this.heartbeats.set(cancel, performance.now());
  }

  remove(cancel: () => void): void {
    this.heartbeats.delete(cancel);
  }

  hasOverdue(): boolean {
    for (const oldest of this.heartbeats.values()) return performance.now() - oldest > OVERDUE;
    return false;
  }

  async cancelDropped(): Promise<void> {
    const cutoff = performance.now() - OVERDUE;
    await sleep(GRACE);
    for (const [cancel, heartbeat] of this.heartbeats) if (heartbeat < cutoff) cancel();
  }
}

/** Events that are written while the server is busy are sent together, as one chunk. */
export function toWebStream(
  events: EventStream,
  monitor: StreamMonitor,
): ReadableStream<Uint8Array> {
  let pending = "";
  let isPulling = false;
  let isEnded = false;
  let resume: () => void;

  const flush = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    const chunk = encodeUtf8(pending);
    pending = "";
    isPulling = false;
    controller.enqueue(chunk);
  };

  const cancel = (): void => {
    isPulling = false;
    events.cancel();
  };

  const source: UnderlyingDefaultSource<Uint8Array> = {
    start(controller) {
      const write = (text: string): boolean => {
        pending += text;
        if (isPulling) flush(controller);
        return pending.length < HIGH_WATER_MARK;
      };
      const end = (text: string): void => {
        monitor.remove(cancel);
        isEnded = true;
        write(text);
      };
      monitor.renew(cancel);
      resume = events.start({ write, end, onHeartbeat: () => monitor.renew(cancel) });
    },
    // Only `pull` closes the stream, because Deno may cancel it in the middle of an `enqueue`.
    pull(controller) {
      if (pending) flush(controller);
      else if (isEnded) controller.close();
      else isPulling = true;
      resume();
    },
    cancel,
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}
