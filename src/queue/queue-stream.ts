import {
  AckPolicy,
  type ConsumerConfig,
  DiscardPolicy,
  type JetStreamManager,
  type PubAck,
  StorageType,
  type StreamConfig,
} from "@nats-io/jetstream";
import { type NatsConnection, nanos } from "@nats-io/nats-core";
import { check } from "../errors/raise.js";
import {
  CONSUMER_NOT_FOUND,
  findOrCreate,
  isUnanswered,
  STREAM_NOT_FOUND,
  shared,
} from "./jetstream-errors.js";
import { publish } from "./publish.js";
import type { Settings } from "./settings.js";
import type { Stamped } from "./stored-command.js";

/** The way to a queue's JetStream. */
export interface Access {
  readonly settings: Settings;
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
}

/** One stream of a queue. What it opens is created if it is missing, and never changed. */
export interface Shelf {
  readonly stream: string;
  /** What the subjects of its messages start with. */
  readonly subjectPrefix: string;
  open(): Promise<StreamConfig>;
  openConsumer(name: string, ackWait: number, filter?: string): Promise<ConsumerConfig>;
  /** Publishes under the prefix, into a new stream if the old one was deleted. */
  store(subject: string, message: Stamped): Promise<PubAck>;
}

/** A durable consumer, from which workers pull. */
export interface Source {
  readonly stream: string;
  readonly consumer: string;
  /** Followed by a command's name, it is that command's subject. */
  readonly subjectPrefix: string;
  /** Gives the settings as the server has them, which another process may have chosen. */
  open(): Promise<ConsumerConfig>;
}

export function createShelf(
  { connection, manager, settings }: Access,
  kind: "work" | "dead" | "delayed",
  ownConfig: () => Promise<Partial<StreamConfig>>,
): Shelf {
  const { name, prefix, duplicateWindow, replicas } = settings;
  // These names are part of what users have stored: they must never change.
  const stream = `${prefix.replace(/[^\w-]/g, "_")}_${name}_${kind}`;
  const subjectPrefix = `${prefix}.queue.${name}.${kind}.`;
  const subjects = `${subjectPrefix}>`;

  const open = shared(async () => {
    const { config } = await findOrCreate(
      () => manager.streams.info(stream),
      STREAM_NOT_FOUND,
      async () =>
        manager.streams.add({
          storage: StorageType.File,
          // If an operator sets a limit, new commands are refused and stored ones stay.
          discard: DiscardPolicy.New,
          duplicate_window: nanos(duplicateWindow),
          num_replicas: replicas,
          ...(await ownConfig()),
          name: stream,
          subjects: [subjects],
        }),
    );
    const problem = `needs the stream ${stream}, which holds other subjects. Rename the queue`;
    check(config.subjects?.includes(subjects), name, problem);
    return config;
  });

  const openConsumer: Shelf["openConsumer"] = async (consumer, ackWait, filter) => {
    const { config } = await findOrCreate(
      () => manager.consumers.info(stream, consumer),
      CONSUMER_NOT_FOUND,
      () =>
        manager.consumers.add(stream, {
          durable_name: consumer,
          ...(filter && { filter_subject: filter }),
          ack_policy: AckPolicy.Explicit,
          ack_wait: nanos(ackWait),
          // Workers count attempts. At its own limit the server would stop delivering and leave the
          // command in the stream, with nobody to move it to the dead letters.
          max_deliver: -1,
          // Commands that wait for their time count as pending, and must not hold up others.
          max_ack_pending: -1,
        }),
    );
    return config;
  };

  const store: Shelf["store"] = (subject, message) => {
    const send = (): Promise<PubAck> => publish(connection, subjectPrefix + subject, message);
    return send().catch((error) =>
      isUnanswered(error) ? open().then(send) : Promise.reject(error),
    );
  };

  return { stream, subjectPrefix, open, openConsumer, store };
}
