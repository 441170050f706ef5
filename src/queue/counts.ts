import { type DelayedStream, hasDelays } from "./delayed-stream.js";
import { CONSUMER_NOT_FOUND, codeOf, onJetStream } from "./jetstream.js";
import type { Streams } from "./streams.js";
import type { QueueCounts } from "./types.js";

export function countCommands(
  { settings, manager, work, dead, workers }: Streams,
  delayed: DelayedStream,
): Promise<QueueCounts> {
  const sizeOf = async (stream: string): Promise<number> =>
    (await manager.streams.info(stream)).state.messages;

  const countTaken = (): Promise<number> =>
    manager.consumers.info(work.stream, workers.consumer).then(
      (info) => info.num_ack_pending,
      (error) => (codeOf(error) === CONSUMER_NOT_FOUND ? 0 : Promise.reject(error)),
    );

  return onJetStream(settings.name, "count its commands", async () => {
    const [{ config, state }, taken, letters] = await Promise.all([
      manager.streams.info(work.stream),
      countTaken(),
      sizeOf(dead.stream),
    ]);
    // The two answers are from different moments.
    const active = Math.min(taken, state.messages);
    return {
      waiting: state.messages - active,
      active,
      delayed: hasDelays(config) ? await sizeOf(delayed.stream) : 0,
      dead: letters,
    };
  });
}
