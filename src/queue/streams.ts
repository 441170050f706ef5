import { jetstreamManager, RetentionPolicy } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/nats-core";
import { DELAYS_NOTE, hasDelays } from "./delays-note.js";
import { type Access, createShelf, type Shelf, type Source } from "./queue-stream.js";
import type { Settings } from "./settings.js";

/** An open queue: its settings, and the two streams that every queue has. */
export interface Streams extends Access {
  readonly work: Shelf;
  readonly dead: Shelf;
  /** The one consumer of `work`. Opening it opens both streams. */
  readonly workers: Source;
}

export async function openStreams(
  connection: NatsConnection,
  settings: Settings,
): Promise<Streams> {
  const manager = await jetstreamManager(connection, { apiPrefix: settings.apiPrefix });
  const access = { settings, connection, manager };
  const dead = createShelf(access, "dead", async () => ({ retention: RetentionPolicy.Limits }));
  const work = createShelf(access, "work", async () => ({
    retention: RetentionPolicy.Workqueue,
    ...(hasDelays(await dead.open()) && { description: DELAYS_NOTE }),
  }));
  const workers: Source = {
    stream: work.stream,
    consumer: "workers",
    subjectPrefix: work.subjectPrefix,
    async open() {
      await dead.open();
      await work.open();
      return work.openConsumer(workers.consumer, settings.ackWait);
    },
  };
  await workers.open();
  return { ...access, work, dead, workers };
}
