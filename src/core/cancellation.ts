// All that busmap knows about an abort beyond the signal itself. A server or a middleware makes a
// `Cancellation`, and the call carries it as `call.cancellation` to its middleware and nested calls.
// A call that only has its caller's signal has none.
import { onAbort } from "../support/abort.js";
import { discardResult, guardAgainstCrash, isStream } from "../support/streams.js";
import {
  isBareStream,
  isNodeStream,
  onNodeStreamEnd,
  type StreamEnd,
  wrapStream,
} from "../support/wrap-stream.js";
import type { CallInfo } from "../types/call.js";
import type { ContextPatch } from "../types/send-args.js";
import type { RunningCall, Step } from "./runtime.js";

/** A call as its middleware sees it. */
interface CancellableCall extends CallInfo {
  readonly cancellation?: Cancellation | undefined;
}

/**
 * A server's way to abort a call. The abort only asks the handler to stop: the server goes on
 * waiting, so the call can still succeed, and then its events are delivered.
 */
export class Cancellation {
  aborted = false;
  reason: unknown;
  /** Set when `timeout` or `policy` gave up on a running handler. Resolves when all such have ended. */
  abandoned: Promise<unknown> | undefined;
  /** Whether a handler has returned a stream, which may still hold the signal. */
  hasStream = false;
  #controller: AbortController | undefined;

  constructor(readonly outer?: Cancellation | undefined) {}

  /** The signal is made on first use. On Node 20 it costs more than the rest of a small call. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.aborted) this.#controller.abort(this.reason);
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    this.#controller?.abort(reason);
  }

  /**
   * Whether the call's result is still awaited, although `signal` has aborted. An abort is known by
   * its reason, so the answer holds for any signal that was made from this one.
   */
  isAwaited(signal: AbortSignal): boolean {
    return this.aborted && this.reason === signal.reason;
  }

  /** Runs `next({ signal })` of a user's middleware, which must not cut the server's wait short. */
  race(this: void, step: Step, call: RunningCall): Promise<unknown> {
    const linked = new LinkedCancellation(call);
    return linked.wait(async () => step(call.payload, call)).finally(linked.unlink);
  }

  noteStream(stream: AsyncIterable<unknown>): void {
    // Middleware may hold the stream for a while before the server reads it.
    if (this.outer) this.outer.noteStream(stream);
    else guardAgainstCrash(stream);
    this.hasStream = true;
  }

  /** Aborts the signal of a call that failed after its handler had returned a stream. */
  noteFailure(error: unknown): void {
    if (this.hasStream) this.abort(error);
  }

  protected noteAbandoned(ended: Promise<unknown>): void {
    this.abandoned = Promise.all([this.abandoned, ended]);
    this.outer?.noteAbandoned(ended);
  }
}

/** Stands for a server that has a signal of its own, and says with `waitForHandler` that it waits. */
export class AwaitedSignal extends Cancellation {
  constructor(
    private readonly awaited: AbortSignal,
    outer: Cancellation | undefined,
  ) {
    super(outer);
  }

  override isAwaited(signal: AbortSignal): boolean {
    return this.awaited.aborted && this.awaited.reason === signal.reason;
  }
}

/** Whether a call's signal has aborted, and nobody waits for its result any more. */
export function hasGivenUp({ signal, cancellation }: CancellableCall): boolean {
  return !!signal?.aborted && !cancellation?.isAwaited(signal);
}

/** What a middleware passes to `next`, to run the inner chain under a cancellation of its own. */
interface LinkedChanges {
  readonly signal: AbortSignal;
  readonly cancellation: Cancellation;
}

// The reference is weak, because a cancellation can reach its stream through an abort listener.
let unreadStreams: FinalizationRegistry<WeakRef<LinkedCancellation>> | undefined;

const unlinkCollected = (linked: WeakRef<LinkedCancellation>): void => linked.deref()?.unlink();

/**
 * A middleware's own signal for the chain inside it, which also follows the call's signal.
 * `AbortSignal.any` would be shorter, but on Node 20 a long-lived signal keeps a trace of every
 * signal that was made from it.
 */
export class LinkedCancellation extends Cancellation {
  /** Stops following the call's signal. */
  readonly unlink: () => void;
  hasStreamEnded = false;
  readonly #name: string;
  #givenUp: { readonly reason: unknown } | undefined;
  #stopWaiting: (() => void) | undefined;

  constructor(call: CancellableCall) {
    super(call.cancellation);
    this.#name = call.name;
    const { signal } = call;
    const follow = (): void =>
      hasGivenUp(call) ? this.giveUp(signal?.reason) : this.abort(signal?.reason);
    this.unlink = signal ? onAbort(signal, follow) : () => {};
  }

  /** Aborts the signal, and rejects `run` at once, although the handler may run on. */
  giveUp(reason: unknown): void {
    this.#givenUp ??= { reason };
    this.#stopWaiting?.();
    this.abort(reason);
  }

  override isAwaited(signal: AbortSignal): boolean {
    return !this.#givenUp && !!this.outer?.isAwaited(signal);
  }

  /** Waits for the inner chain until it settles or is given up on. */
  async wait<Result>(start: () => Promise<Result>): Promise<Result> {
    if (this.aborted) throw this.reason;
    const pending = start();
    await new Promise<unknown>((resolve) => {
      this.#stopWaiting = () => resolve(undefined);
      if (this.#givenUp) resolve(undefined);
      pending.then(this.#stopWaiting, this.#stopWaiting);
    });
    // The closure holds the result, and would keep a stream from being collected.
    this.#stopWaiting = undefined;
    if (!this.#givenUp) return pending;
    this.noteAbandoned(discardResult(this.#name, pending));
    throw this.#givenUp.reason;
  }

  /**
   * Runs the inner chain under this signal. The link lasts until the call is over, and a call that
   * returns a stream is over when that stream is. `watch` must call `endStream` then.
   */
  async run<Result>(
    next: (changes: LinkedChanges) => Promise<Result>,
    watch = (stream: AsyncIterable<unknown>): unknown => this.#watch(stream),
  ): Promise<Result> {
    try {
      const result = await this.wait(() => next({ signal: this.signal, cancellation: this }));
      if (isStream(result)) {
        unreadStreams ??=
          globalThis.FinalizationRegistry && new FinalizationRegistry(unlinkCollected);
        unreadStreams?.register(result, new WeakRef(this));
        return watch(result) as Result;
      }
      this.unlink();
      return result;
    } catch (error) {
      this.unlink();
      this.noteFailure(error);
      throw error;
    }
  }

  /** A stream that did not reach its end aborts the signal, to free what its handler opened. */
  readonly endStream = (end: StreamEnd): void => {
    if (this.hasStreamEnded) return;
    this.hasStreamEnded = true;
    this.unlink();
    if (end.kind !== "complete") this.abort(end.kind === "failed" ? end.error : undefined);
  };

  /** A stream that has members of its own keeps its identity. Its link ends when it is collected. */
  #watch(stream: AsyncIterable<unknown>): AsyncIterable<unknown> {
    if (isBareStream(stream)) return wrapStream(stream, { onEnd: this.endStream });
    if (isNodeStream(stream)) onNodeStreamEnd(stream, this.endStream);
    return stream;
  }
}

// All calls share one getter. With a closure for each, V8 keeps a call until a full collection.
const LAZY_SIGNAL = {
  enumerable: true,
  get(this: { readonly cancellation: Cancellation }): AbortSignal {
    return this.cancellation.signal;
  },
};

/** Defines `holder.signal` as the signal of `holder.cancellation`, which is made only if it is read. */
export function defineLazySignal(holder: object): void {
  Object.defineProperty(holder, "signal", LAZY_SIGNAL);
}

/** A server's options for `dispatch`. Code that wraps a gateway can read and copy them as usual. */
export class CancellableOptions<Context> {
  readonly waitForHandler = true;
  declare readonly signal: AbortSignal;

  constructor(
    readonly context: ContextPatch<Context> | undefined,
    readonly cancellation: Cancellation,
  ) {
    defineLazySignal(this);
  }
}

/** Finds the cancellation in a server's options, or in a copy that a gateway's wrapper has made. */
export function cancellationIn(options: object | undefined): Cancellation | undefined {
  const { cancellation } = (options ?? {}) as { cancellation?: unknown };
  return cancellation instanceof Cancellation ? cancellation : undefined;
}
