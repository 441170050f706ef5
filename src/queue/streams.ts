import {
  AckPolicy,
  DiscardPolicy,
  type JetStreamClient,
  type JetStreamManager,
  jetstreamManager,
  RetentionPolicy,
  StorageType,
} from "@nats-io/jetstream";
import { millis, type NatsConnection, nanos } from "@nats-io/nats-core";
import { isBusError } from "../errors/bus-error.js";
import { check, errorAbout } from "../errors/raise.js";

// These names are part of what users have stored: they must never change.
export const CONSUMER = "workers";

const STREAM_NOT_FOUND = 10059;
const CONSUMER_NOT_FOUND = 10014;

interface Shelf {
  readonly stream: string;
  /** Followed by a command's name, it is that command's subject. */
  readonly subjectPrefix: string;
}

/** The two streams of a queue. */
export interface Streams {
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
  readonly client: JetStreamClient;
  readonly work: Shelf;
  readonly dead: Shelf;
  /** As the server has it, which is not the option if another process created the queue. */
  readonly ackWait: number;
}

interface StreamSettings {
  readonly name: string;
  readonly prefix: string;
  readonly ackWait: number;
  readonly duplicateWindow: number;
  readonly replicas: number;
}

/** Finds a stream or consumer, or creates it where JetStream answers with the code `missing`. */
async function findOrCreate<Info>(
  find: () => Promise<Info>,
  missing: number,
  create: () => Promise<Info>,
): Promise<Info> {
  try {
    return await find();
  } catch (error) {
    if ((error as { code?: number }).code !== missing) throw error;
  }
  // The server may refuse a creation that races with another process's, which has then made it.
  return create().catch((refusal) => find().catch(() => Promise.reject(refusal)));
}

/** Turns what the client throws into `UNAVAILABLE`. */
export async function onJetStream<Value>(
  name: string,
  problem: string,
  action: () => Promise<Value>,
): Promise<Value> {
  try {
    return await action();
  } catch (cause) {
    if (isBusError(cause)) throw cause;
    const reason = JSON.stringify((cause as Error).message);
    throw errorAbout("UNAVAILABLE", name, `${problem}. JetStream: ${reason}`, { cause });
  }
}

/** Opens a queue's streams and consumer, creating those that are missing and changing none. */
export async function openStreams(
  connection: NatsConnection,
  settings: StreamSettings,
): Promise<Streams> {
  const { name, prefix } = settings;
  const manager = await jetstreamManager(connection);

  const open = async (kind: "work" | "dead", retention: RetentionPolicy): Promise<Shelf> => {
    const stream = `${prefix.replace(/[^\w-]/g, "_")}_${name}_${kind}`;
    const subjectPrefix = `${prefix}.queue.${name}.${kind}.`;
    const subject = `${subjectPrefix}>`;
    const { config } = await findOrCreate(
      () => manager.streams.info(stream),
      STREAM_NOT_FOUND,
      () =>
        manager.streams.add({
          name: stream,
          subjects: [subject],
          retention,
          storage: StorageType.File,
          // If an operator sets a limit, new commands are refused and stored ones stay.
          discard: DiscardPolicy.New,
          duplicate_window: nanos(settings.duplicateWindow),
          num_replicas: settings.replicas,
        }),
    );
    check(
      config.subjects?.includes(subject),
      name,
      `needs the stream ${stream}, which holds other subjects. Rename the queue`,
    );
    return { stream, subjectPrefix };
  };

  const dead = await open("dead", RetentionPolicy.Limits);
  const work = await open("work", RetentionPolicy.Workqueue);
  const { config } = await findOrCreate(
    () => manager.consumers.info(work.stream, CONSUMER),
    CONSUMER_NOT_FOUND,
    () =>
      manager.consumers.add(work.stream, {
        durable_name: CONSUMER,
        ack_policy: AckPolicy.Explicit,
        ack_wait: nanos(settings.ackWait),
        // Workers count attempts. At its own limit the server would stop delivering and leave the
        // command in the stream, with nobody to move it to the dead letters.
        max_deliver: -1,
        // Commands that wait out a backoff count as pending, and must not hold up new ones.
        max_ack_pending: -1,
      }),
  );

  const ackWait = config.ack_wait ? millis(config.ack_wait) : settings.ackWait;
  return { connection, manager, client: manager.jetstream(), work, dead, ackWait };
}
