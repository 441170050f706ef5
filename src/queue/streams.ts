import { jetstreamManager, RetentionPolicy } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/nats-core";
import type { Settings } from "./settings.js";
import { type Access, createShelf, type Shelf, type Source } from "./shelf.js";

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
  const shelf = (kind: "work" | "dead", retention: RetentionPolicy): Shelf =>
    createShelf({ settings, connection, manager }, kind, async () => ({ retention }));
  const work = shelf("work", RetentionPolicy.Workqueue);
  const dead = shelf("dead", RetentionPolicy.Limits);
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
  return { settings, connection, manager, work, dead, workers };
}
