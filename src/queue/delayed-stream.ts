// Delayed commands wait in a third stream, which no worker of format 1 reads. It is created for the
// first of them.
import { type PubAck, RetentionPolicy } from "@nats-io/jetstream";
import { millis } from "@nats-io/nats-core";
import { DELAYS_NOTE, hasDelays } from "./delays-note.js";
import { shared } from "./jetstream-errors.js";
import { createShelf, type Source } from "./queue-stream.js";
import type { Stamped } from "./stored-command.js";
import type { Streams } from "./streams.js";

/** A shorter wait has a lane of its own, so that it is never behind a flood of long ones. */
const SOON_MS = 60_000;

/**
 * How late a command is when its delivery is lost: to a killed worker, or to a pull that server 2.9
 * finds expired at that very moment.
 */
const MOVE_WAIT_MS = 750;

/** How often a process that delays commands makes sure that nobody has removed the note. */
const RECHECK_MS = 60_000;

export interface DelayedStream {
  readonly stream: string;
  readonly lanes: readonly Source[];
  store(name: string, message: Stamped, due: number): Promise<PubAck>;
}

export function createDelayedStream(streams: Streams): DelayedStream {
  const { manager, work, dead } = streams;
  const shelf = createShelf(streams, "delayed", async () => {
    // Like the work stream as it is, whatever this process's options say.
    const { duplicate_window, num_replicas, placement } = await work.open();
    const retention = RetentionPolicy.Workqueue;
    return { retention, duplicate_window, num_replicas, ...(placement && { placement }) };
  });

  const lanes = ["soon", "later"].map((consumer): Source => {
    const subjectPrefix = `${shelf.subjectPrefix}${consumer}.`;
    const open: Source["open"] = async () => {
      const { duplicate_window } = await shelf.open();
      // A move that was cut off must be repeated while its id is still remembered.
      const ackWait = Math.min(MOVE_WAIT_MS, millis(duplicate_window) / 2);
      return shelf.openConsumer(consumer, ackWait, `${subjectPrefix}>`);
    };
    return { stream: shelf.stream, consumer, subjectPrefix, open };
  });

  let preparedAt = -Infinity;
  const prepare = shared(async () => {
    for (const lane of lanes) await lane.open();
    // Workers read the work stream's note. The other is for whoever has to create that one again.
    for (const { stream, open } of [dead, work]) {
      const config = await open();
      const description = `${config.description ?? ""} ${DELAYS_NOTE}`.trim();
      if (!hasDelays(config)) await manager.streams.update(stream, { description });
    }
    preparedAt = performance.now();
  });

  return {
    stream: shelf.stream,
    lanes,
    async store(name, message, due) {
      if (performance.now() - preparedAt > RECHECK_MS) await prepare();
      return shelf.store(`${due - Date.now() < SOON_MS ? "soon" : "later"}.${name}`, message);
    },
  };
}
