import type { Gateway } from "../gateway/types.js";
import type { ContextSource } from "../transports/nats/incoming.js";
import type { Closable } from "../transports/serving/closable.js";
import type { CommandName, OneOf } from "../types/names.js";
import type { NameAlone, PayloadFor } from "../types/send-args.js";
import type { None } from "../types/support.js";
import type { HeaderValues } from "../wire/headers.js";
import type { ReplyError } from "../wire/reply.js";

/** The last argument of `createQueue`. */
export interface QueueOptions {
  /** Letters, digits, `-` and `_`. Processes that use one name share one queue. */
  readonly name: string;
  /** What subjects and stream names start with; `"busmap"` by default. */
  readonly prefix?: string | undefined;
  /** How many deliveries a command gets, the first included; 5 by default. */
  readonly attempts?: number | undefined;
  /** The first wait after a failure in milliseconds, which then doubles; 1,000 by default. */
  readonly delay?: number | undefined;
  /** The longest wait in milliseconds; 300,000 by default, or `delay` if that is more. */
  readonly maxDelay?: number | undefined;
  /** Milliseconds of silence after which a worker counts as dead; 30,000 by default. Set at creation. */
  readonly ackWait?: number | undefined;
  /** Milliseconds for which an `id` is remembered; 120,000 by default. Set at creation. */
  readonly duplicateWindow?: number | undefined;
  /** How many servers of a cluster hold each command; 1 by default. Set at creation. */
  readonly replicas?: number | undefined;
}

/** The last argument of `enqueue`. */
export interface EnqueueOptions {
  /** A second command with this id, within the duplicate window, is dropped. */
  readonly id?: string | undefined;
  /** Stored with the command, for the worker's `context`. */
  readonly headers?: HeaderValues | undefined;
}

/** What `enqueue` gives once the command is stored. */
export interface Enqueued {
  /** Whether the `id` had been seen, so that nothing new was stored. */
  readonly duplicate: boolean;
}

/** The last argument of `work`. */
export interface WorkOptions<Context = None> {
  /** How many commands run at once; 10 by default. */
  readonly concurrency?: number | undefined;
  /** Gives the call's context from its stored headers. */
  readonly context?: ContextSource<Context> | undefined;
}

/** A command that the queue gave up on. */
export interface DeadLetter {
  /** Its place among the dead letters; what `replay` and `discard` take. */
  readonly sequence: number;
  readonly name: string;
  /** The bytes as stored, if they cannot be decoded. */
  readonly payload: unknown;
  readonly error: ReplyError;
  readonly attempts: number;
  readonly failedAt: Date;
}

/**
 * The commands that a queue gave up on. They are kept until they are replayed or discarded.
 *
 * @example
 * ```ts
 * const replayAll = async (dead: import("busmap/nats").DeadLetters) => {
 *   for (const { sequence } of await dead.list()) await dead.replay(sequence);
 * };
 * ```
 */
export interface DeadLetters {
  /** Oldest first: all of them, or `limit` of those after the sequence `after`. */
  list(page?: {
    readonly after?: number | undefined;
    readonly limit?: number | undefined;
  }): Promise<DeadLetter[]>;
  /** Queues one again with fresh attempts. `false` if there is none with that sequence. */
  replay(sequence: number): Promise<boolean>;
  /** Deletes one for good. `false` if there is none with that sequence. */
  discard(sequence: number): Promise<boolean>;
}

/** Durable commands on JetStream, delivered at least once. */
export interface Queue<in out Commands> {
  /** Stores a command that needs no payload. */
  enqueue<Name extends string>(name: NameAlone<Commands, Name>): Promise<Enqueued>;
  /** Stores a command, and resolves once JetStream has it. */
  enqueue<Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadFor<Commands, Name>,
    options?: EnqueueOptions,
  ): Promise<Enqueued>;
  /** Starts running queued commands through a gateway. */
  work<Context>(
    gateway: Gateway<Context>,
    options?: WorkOptions<NoInfer<Context>>,
  ): Promise<Closable>;
  readonly deadLetters: DeadLetters;
}
