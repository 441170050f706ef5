// The two streams that every queue has: one for commands that are ready, and one for dead letters.
import { jetstreamManager, RetentionPolicy, type StreamInfo } from "@nats-io/jetstream";
import type { NatsConnection } from "@nats-io/nats-core";
import {
  type Consumer,
  createConsumer,
  createQueueStream,
  type JetStreamHandle,
  type QueueStream,
} from "./queue-stream.js";
import type { Settings } from "./settings.js";

/**
 * The description of both streams contains this text if the queue has a delayed stream too. Every
 * NATS user of a queue may read those descriptions, so a queue without delays needs no permission
 * for the delayed stream.
 */
export const DELAYS_MARKER = "[busmap: delayed commands]";

export function hasDelays({ config }: StreamInfo): boolean {
  return Boolean(config.description?.includes(DELAYS_MARKER));
}

export interface Streams extends JetStreamHandle {
  readonly work: QueueStream;
  readonly dead: QueueStream;
  /** The only consumer of `work`. Opening it opens both streams. */
  readonly workers: Consumer;
}

export async function openStreams(
  connection: NatsConnection,
  settings: Settings,
): Promise<Streams> {
  const manager = await jetstreamManager(connection, { apiPrefix: settings.apiPrefix });
  const handle = { settings, connection, manager };
  const dead = createQueueStream(handle, "dead", (add) =>
    add({ retention: RetentionPolicy.Limits, allow_direct: true }),
  );
  const work = createQueueStream(handle, "work", async (add) =>
    add({
      retention: RetentionPolicy.Workqueue,
      ...(hasDelays(await dead.open()) && { description: DELAYS_MARKER }),
    }),
  );
  const workers = createConsumer(handle, work, {
    name: "workers",
    async prepare() {
      await dead.open();
      await work.open();
      return settings.ackWait;
    },
  });
  await workers.open();
  return { ...handle, work, dead, workers };
}
