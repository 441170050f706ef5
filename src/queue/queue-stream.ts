// One JetStream stream of a queue, with its consumers. Whatever is missing is created when it is
// needed. The settings of what already exists are left as they are.
import {
  AckPolicy,
  type ConsumerInfo,
  DiscardPolicy,
  type JetStreamManager,
  type PubAck,
  StorageType,
  type StreamConfig,
  type StreamInfo,
} from "@nats-io/jetstream";
import { type NatsConnection, nanos } from "@nats-io/nats-core";
import { check } from "../errors/raise.js";
import { CONSUMER_NOT_FOUND, hasCode, isUnanswered, STREAM_NOT_FOUND } from "./jetstream-errors.js";
import { publish } from "./publish.js";
import type { Settings } from "./settings.js";
import type { StoredMessage } from "./stored-command.js";

/** What every request to a queue's JetStream needs. */
export interface JetStreamHandle {
  readonly settings: Settings;
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
}

export interface QueueStream {
  readonly name: string;
  /** What the subjects of its messages start with. */
  readonly subjectPrefix: string;
  /** Creates the stream if it is missing, and returns it. Concurrent calls share one answer. */
  open(): Promise<StreamInfo>;
  /** Like `open`, but the answer is never older than the call. */
  info(): Promise<StreamInfo>;
  /** Stores a message under `subjectPrefix + subject`. A missing stream is created. */
  store(subject: string, message: StoredMessage): Promise<PubAck>;
}

/** A durable consumer, from which workers pull. */
export interface Consumer {
  readonly stream: string;
  readonly name: string;
  /** A command's subject is this prefix followed by the command's name. */
  readonly subjectPrefix: string;
  /** Creates the consumer and its streams if they are missing, and returns the consumer. */
  open(): Promise<ConsumerInfo>;
  /** Like `open`, but it needs only one request and one permission if the consumer exists. */
  info(): Promise<ConsumerInfo>;
}

/** Creates a stream, with `config` over the settings that all streams of a queue have. */
type AddStream = (config: Partial<StreamConfig>) => Promise<StreamInfo>;

/** Makes concurrent calls share one run of `run`. */
export function singleFlight<Value>(run: () => Promise<Value>): () => Promise<Value> {
  let running: Promise<Value> | undefined;
  return () => {
    running ??= run().finally(() => {
      running = undefined;
    });
    return running;
  };
}

async function findOrCreate<Info>(
  find: () => Promise<Info>,
  notFoundCode: number,
  create: () => Promise<Info>,
): Promise<Info> {
  try {
    return await find();
  } catch (error) {
    if (!hasCode(error, notFoundCode)) throw error;
  }
  // The server may refuse the creation because another process has just made the same one.
  return create().catch((refusal) => find().catch(() => Promise.reject(refusal)));
}

export function createQueueStream(
  { connection, manager, settings }: JetStreamHandle,
  kind: "work" | "dead" | "delayed",
  create: (add: AddStream) => Promise<StreamInfo>,
): QueueStream {
  // These names are part of what users have stored, so they must never change.
  const name = `${settings.prefix.replace(/[^\w-]/g, "_")}_${settings.name}_${kind}`;
  const subjectPrefix = `${settings.prefix}.queue.${settings.name}.${kind}.`;
  const subjects = `${subjectPrefix}>`;

  const add: AddStream = (config) =>
    manager.streams.add({
      storage: StorageType.File,
      // If an operator sets a limit, new commands are refused and stored ones stay.
      discard: DiscardPolicy.New,
      duplicate_window: nanos(settings.duplicateWindow),
      num_replicas: settings.replicas,
      ...config,
      name,
      subjects: [subjects],
    });

  const find = (): Promise<StreamInfo> => manager.streams.info(name);

  const open = singleFlight(async () => {
    const info = await findOrCreate(find, STREAM_NOT_FOUND, () => create(add));
    const problem = `needs the stream ${name}, which holds other subjects. Rename the queue`;
    check(info.config.subjects?.includes(subjects), settings.name, problem);
    return info;
  });

  const info = (): Promise<StreamInfo> =>
    find().catch((error) => (hasCode(error, STREAM_NOT_FOUND) ? open() : Promise.reject(error)));

  const store: QueueStream["store"] = (subject, message) => {
    const destination = { connection, stream: name, subject: subjectPrefix + subject };
    return publish(destination, message).catch(async (error) => {
      if (!isUnanswered(error)) throw error;
      await open();
      return publish(destination, message);
    });
  };

  return { name, subjectPrefix, open, info, store };
}

interface ConsumerOptions {
  readonly name: string;
  /** Set for a consumer that reads only a part of its stream. */
  readonly subjectPrefix?: string;
  /** Opens the streams that the consumer needs, and returns the `ackWait` to create it with. */
  prepare(): Promise<number>;
}

/** The official client returns any answer that has no `error`. */
function checkIsConsumer(info: ConsumerInfo): ConsumerInfo {
  if (info.config && Number.isInteger(info.num_pending + info.num_ack_pending)) return info;
  throw new Error("Unknown answer about a consumer");
}

export function createConsumer(
  { manager }: JetStreamHandle,
  stream: QueueStream,
  { name, subjectPrefix, prepare }: ConsumerOptions,
): Consumer {
  const find = (): Promise<ConsumerInfo> =>
    manager.consumers.info(stream.name, name).then(checkIsConsumer);

  const open = async (): Promise<ConsumerInfo> => {
    const ackWait = await prepare();
    return findOrCreate(find, CONSUMER_NOT_FOUND, () =>
      manager.consumers
        .add(stream.name, {
          durable_name: name,
          ...(subjectPrefix && { filter_subject: `${subjectPrefix}>` }),
          ack_policy: AckPolicy.Explicit,
          ack_wait: nanos(ackWait),
          // Workers count the attempts. At a limit of its own, the server would stop delivering and
          // leave the command in the stream, and nobody would move it to the dead letters.
          max_deliver: -1,
          // Commands that wait for their time count as pending, and must not hold up others.
          max_ack_pending: -1,
        })
        .then(checkIsConsumer),
    );
  };

  const info = (): Promise<ConsumerInfo> =>
    find().catch((error) =>
      hasCode(error, CONSUMER_NOT_FOUND, STREAM_NOT_FOUND) ? open() : Promise.reject(error),
    );

  const prefix = subjectPrefix ?? stream.subjectPrefix;
  return { stream: stream.name, name, subjectPrefix: prefix, open, info };
}
