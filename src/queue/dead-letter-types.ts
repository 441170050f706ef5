import type { ReplyError } from "../wire/reply.js";

/** What was really thrown, as text. */
export interface Cause {
  readonly name: string;
  readonly message: string;
  readonly stack?: string | undefined;
}

/** A command that the queue gave up on. */
export interface DeadLetter {
  /** Its place among the dead letters; what `replay` and `discard` take. */
  readonly sequence: number;
  readonly name: string;
  /** The bytes as stored, if they cannot be decoded. */
  readonly payload: unknown;
  /** The `id` that it was enqueued with. */
  readonly id?: string | undefined;
  /** The `headers` that it was enqueued with. */
  readonly headers: { readonly [name: string]: string | undefined };
  /** What a caller would have been told. */
  readonly error: ReplyError;
  /** What was really thrown. A command that ended its process has none. */
  readonly cause?: Cause | undefined;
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
