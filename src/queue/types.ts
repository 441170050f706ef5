import type { Gateway } from "../gateway/types.js";
import type { IncomingMessage } from "../transports/nats/incoming.js";
import type { Closable } from "../transports/shared/closable.js";
import type { GivenContext } from "../transports/shared/receive.js";
import type { CommandName, OneOf } from "../types/names.js";
import type { NameAlone, PayloadArgument } from "../types/send-args.js";
import type { None } from "../types/support.js";
import type { CustomTypes } from "../wire/custom-types.js";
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
  /**
   * Milliseconds without a message from a worker, after which its commands go to another worker;
   * 30,000 by default. It applies only to a new queue.
   */
  readonly ackWait?: number | undefined;
  /**
   * Milliseconds for which an `id` is remembered; 120,000 by default. It applies only to a new
   * queue.
   */
  readonly duplicateWindow?: number | undefined;
  /** How many servers of a cluster hold each command; 1 by default. It applies only to a new queue. */
  readonly replicas?: number | undefined;
  /** The JetStream domain that holds the queue, if it is not the connected server's own. */
  readonly domain?: string | undefined;
  /** In place of `domain`: the subject under which another account's JetStream is imported. */
  readonly apiPrefix?: string | undefined;
  /** Your own classes that payloads, and the data of declared errors, may hold. */
  readonly types?: CustomTypes | undefined;
}

/** The last argument of `enqueue`. */
export interface EnqueueOptions {
  /** A second command with this id, within the duplicate window, is dropped. */
  readonly id?: string | undefined;
  /** Stored with the command, for the worker's `context`. */
  readonly headers?: HeaderValues | undefined;
  /** Milliseconds to wait before the command may run. You cannot use it with `at`. */
  readonly delay?: number | undefined;
  /** The time before which the command does not run. A time in the past means now. */
  readonly at?: Date | undefined;
}

/** What `enqueue` resolves to once the command is stored. */
export interface Enqueued {
  /** Whether the queue already knew the `id`, and so stored nothing. */
  readonly duplicate: boolean;
}

/** The argument of a worker's `context` function. */
export interface QueuedMessage extends IncomingMessage {
  /** The `id` that it was enqueued with. */
  readonly id: string | undefined;
  /** Which attempt this is, from 1 to `attempts`. */
  readonly attempt: number;
  readonly attempts: number;
}

/** The last argument of `work`. */
export interface WorkOptions<Context = None> {
  /** How many commands run at once; 10 by default. */
  readonly concurrency?: number | undefined;
  /** Returns the call's context. It is called for each attempt. */
  readonly context?: ((message: QueuedMessage) => GivenContext<Context>) | undefined;
  /** Receives each dead letter that this worker makes; `console.error` by default. */
  readonly onDeadLetter?: ((letter: DeadLetter) => unknown) | undefined;
}

/** How many commands a queue holds, over all of its workers. */
export interface QueueCounts {
  /** Commands that are ready, and not yet delivered to a worker. */
  readonly waiting: number;
  /** Commands that are running, or between two attempts. */
  readonly active: number;
  /** Commands that wait because of `delay` or `at`. */
  readonly delayed: number;
  readonly dead: number;
}

/** The original error, as text. */
export interface Cause {
  readonly name: string;
  readonly message: string;
  readonly stack?: string | undefined;
}

/** A command that failed, and that the queue will not try again. */
export interface DeadLetter {
  /** Its position among the dead letters. Pass it to `replay` or `discard`. */
  readonly sequence: number;
  readonly name: string;
  /** The command's payload, or the stored bytes if they cannot be decoded. */
  readonly payload: unknown;
  /** The `id` that it was enqueued with. */
  readonly id?: string | undefined;
  /** The `headers` that it was enqueued with. */
  readonly headers: { readonly [name: string]: string | undefined };
  /** The error that a caller would have received. */
  readonly error: ReplyError;
  /** The original error. There is none if the worker's process died. */
  readonly cause?: Cause | undefined;
  readonly attempts: number;
  readonly failedAt: Date;
}

/**
 * The commands that failed, and that the queue will not try again. They stay until you replay or
 * discard them.
 *
 * @example
 * ```ts
 * const replayAll = async (dead: import("busmap/nats").DeadLetters) => {
 *   for (const { sequence } of await dead.list()) await dead.replay(sequence);
 * };
 * ```
 */
export interface DeadLetters {
  /** Returns all dead letters, oldest first, or at most `limit` after the sequence `after`. */
  list(page?: {
    readonly after?: number | undefined;
    readonly limit?: number | undefined;
  }): Promise<DeadLetter[]>;
  /** Queues a dead letter again, with all its attempts. Returns `false` if it does not exist. */
  replay(sequence: number): Promise<boolean>;
  /** Deletes a dead letter permanently. Returns `false` if it does not exist. */
  discard(sequence: number): Promise<boolean>;
}

/** The `enqueue` method of a queue, which accepts `Options` and resolves to `Stored`. */
export interface Enqueuer<in out Commands, Options, Stored> {
  /** Stores a command that needs no payload. */
  enqueue<Name extends string>(name: NameAlone<Commands, Name>): Promise<Stored>;
  /** Stores a command, and resolves once JetStream has it. */
  enqueue<Name extends string>(
    name: OneOf<Name, CommandName<Commands>>,
    payload: PayloadArgument<Commands, Name>,
    options?: Options,
  ): Promise<Stored>;
}

/** Durable commands on JetStream, delivered at least once. */
export interface Queue<in out Commands> extends Enqueuer<Commands, EnqueueOptions, Enqueued> {
  /** Starts running queued commands through a gateway. */
  work<Context>(
    gateway: Gateway<Context>,
    options?: WorkOptions<NoInfer<Context>>,
  ): Promise<Closable>;
  /** Asks the server how many commands are in each state. */
  counts(): Promise<QueueCounts>;
  readonly deadLetters: DeadLetters;
}
