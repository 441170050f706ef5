import type { ConsumerInfo } from "@nats-io/jetstream";
import type { DelayedStream } from "./delayed-stream.js";
import { hasDelays } from "./delays-note.js";
import { CONSUMER_NOT_FOUND, codeOf, onJetStream } from "./jetstream-errors.js";
import type { Source } from "./queue-stream.js";
import type { Streams } from "./streams.js";
import type { QueueCounts } from "./types.js";

export function countCommands(
  { settings, manager, work, dead, workers }: Streams,
  delayed: DelayedStream,
): Promise<QueueCounts> {
  // By its consumer, since a server that crashed can keep finished commands in a stream.
  const countIn = async (source: Source): Promise<{ waiting: number; active: number }> => {
    const find = (): Promise<ConsumerInfo> =>
      manager.consumers.info(source.stream, source.consumer);
    const info = await find().catch((error) =>
      codeOf(error) === CONSUMER_NOT_FOUND ? source.open().then(find) : Promise.reject(error),
    );
    return { waiting: info.num_pending, active: info.num_ack_pending };
  };

  return onJetStream(settings.name, "count its commands", async () => {
    const { config } = await manager.streams.info(work.stream);
    // In the order in which commands move, so that none is missed on its way.
    const lanes = hasDelays(config) ? await Promise.all(delayed.lanes.map(countIn)) : [];
    const queued = await countIn(workers);
    const { state } = await manager.streams.info(dead.stream);
    const held = lanes.reduce((sum, { waiting, active }) => sum + waiting + active, 0);
    return { ...queued, delayed: held, dead: state.messages };
  });
}
