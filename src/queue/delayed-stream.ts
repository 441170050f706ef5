// Delayed commands wait in a third stream, which a worker of 0.1.0 does not read. The first delayed
// command creates it.
import { type PubAck, RetentionPolicy, type StreamInfo } from "@nats-io/jetstream";
import { millis } from "@nats-io/nats-core";
import { sizeOf } from "../transports/nats/messages.js";
import { hasCode, MAX_BYTES_REQUIRED, tooLargeFor } from "./jetstream-errors.js";
import { type Consumer, createConsumer, createQueueStream, singleFlight } from "./queue-stream.js";
import { copyWithId, type StoredMessage } from "./stored-command.js";
import { DELAYS_MARKER, hasDelays, type Streams } from "./streams.js";

/** Shorter waits have a consumer of their own, so that many long waits never hold them up. */
const SOON_MS = 60_000;

/**
 * The `ackWait` of both consumers. A command is this late if its delivery is lost: to a killed
 * worker, or to a pull that server 2.9 finds expired at that very moment.
 */
const MOVE_ACK_WAIT_MS = 750;

/** How often a producer checks that the consumers and the marker still exist. */
const PREPARE_EVERY_MS = 60_000;

/** How long a producer relies on the settings that it has read from the work stream. */
const WORK_INFO_MAX_AGE_MS = 1000;

/** The message id of a delayed command's copy in the work stream. A repeated move reuses it. */
export const movedId = (deliveryKey: string): string => `due ${deliveryKey}`;

/** The longest that a delivery's key can be: a sequence and a time, of 64 bits each. */
const LONGEST_KEY = `${2n ** 64n} ${2n ** 63n}`;

export interface DelayedStream {
  readonly name: string;
  readonly consumers: readonly Consumer[];
  /** Whether the id of a command with this time may already be in the delayed stream. */
  mayKnowIdAt(due: number): Promise<boolean>;
  store(name: string, message: StoredMessage, due: number): Promise<PubAck>;
}

export function createDelayedStream(streams: Streams): DelayedStream {
  const { manager, work, dead } = streams;

  // The settings come from the work stream as it is now, and not from this process's options.
  const stream = createQueueStream(streams, "delayed", async (add) => {
    const { duplicate_window, num_replicas, placement, max_bytes } = (await work.open()).config;
    const retention = RetentionPolicy.Workqueue;
    const config = { retention, duplicate_window, num_replicas, ...(placement && { placement }) };
    // A size reserves that much of the account's storage, so it is set only where it is required.
    return add(config).catch((error) =>
      hasCode(error, MAX_BYTES_REQUIRED) ? add({ ...config, max_bytes }) : Promise.reject(error),
    );
  });

  const consumers = ["soon", "later"].map((name) =>
    createConsumer(streams, stream, {
      name,
      subjectPrefix: `${stream.subjectPrefix}${name}.`,
      async prepare() {
        const { config } = await stream.open();
        // An interrupted move must be repeated while the server still remembers its id.
        return Math.min(MOVE_ACK_WAIT_MS, millis(config.duplicate_window) / 2);
      },
    }),
  );

  let preparedAt = -Infinity;
  const prepare = singleFlight(async () => {
    for (const consumer of consumers) await consumer.open();
    // Workers read the work stream's marker. The other marker survives the work stream's deletion.
    for (const { name, open } of [dead, work]) {
      const info = await open();
      const description = `${info.config.description ?? ""} ${DELAYS_MARKER}`.trim();
      if (!hasDelays(info)) await manager.streams.update(name, { description });
    }
    preparedAt = performance.now();
  });

  let lastRead: { info: StreamInfo; at: number } | undefined;
  const recentWorkInfo = async (): Promise<StreamInfo> => {
    if (!lastRead || performance.now() - lastRead.at > WORK_INFO_MAX_AGE_MS)
      lastRead = { info: await work.open(), at: performance.now() };
    return lastRead.info;
  };

  const fitsWorkStream = (message: StoredMessage, { config }: StreamInfo): boolean =>
    config.max_msg_size <= 0 ||
    sizeOf(copyWithId(message, movedId(LONGEST_KEY))) <= config.max_msg_size;

  return {
    name: stream.name,
    consumers,

    // Each stream knows only its own ids, so two calls with the same id and time must choose the
    // same stream. A boundary that moved with the clock would fall between some such pair.
    async mayKnowIdAt(due) {
      const { created, config } = await recentWorkInfo();
      return due > Date.parse(created) - millis(config.duplicate_window);
    },

    async store(name, message, due) {
      // The second read notices a limit that has just been raised.
      const fits =
        fitsWorkStream(message, await recentWorkInfo()) ||
        fitsWorkStream(message, await work.open());
      if (!fits) throw tooLargeFor(work.name, name);
      if (performance.now() - preparedAt > PREPARE_EVERY_MS) await prepare();
      const consumer = due - Date.now() < SOON_MS ? "soon" : "later";
      return stream.store(`${consumer}.${name}`, message);
    },
  };
}
