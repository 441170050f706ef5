// The server's side of a stream: reading a handler's result, and closing it however it ends.
import type { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { checkCount } from "../../support/options.js";
import {
  discardStream,
  guardAgainstCrash,
  openSource,
  type Source,
} from "../../support/streams.js";
import { type Refuse, type Reply, type ReplyError, replyWith } from "../../wire/reply.js";
import { unsentResult } from "../../wire/unsendable.js";
import { createPacer } from "./pacer.js";
import { errorOfReply } from "./stream-reader.js";

/** The option of every server that limits its streams. */
export interface StreamCapacity {
  /** How many streams may be open, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly maxStreams?: number | undefined;
}

/** A call whose handler has returned a stream. */
export interface StreamingCall {
  readonly name: string;
  readonly stream: AsyncIterable<unknown>;
  readonly cancellation: Cancellation;
  /** Called once, when the stream has ended in any way. */
  readonly onEnd?: (() => void) | undefined;
}

/** Where a producer writes a stream's items. */
export interface Sink {
  /** Sends an item. A returned promise delays the next item, and a throw fails the stream. */
  item(value: unknown): Promise<void> | undefined;
  /** Called once, however the stream ends, with a failure that is safe to send. It must not throw. */
  end(failure: Reply | undefined): void;
}

/** An open stream on a server. */
export interface Producer {
  /** Reads items into the sink, one at a time. The first item comes after `pipe` has returned. */
  pipe(sink: Sink): void;
  /** Ends the sink with `error`, aborts the call and closes the stream, without waiting. */
  stop(error: ReplyError): void;
}

/** The streams that a server has open. */
export interface Streams {
  /** Returns a producer, which must be piped or stopped, or the refusal if there is no room. */
  open(call: StreamingCall): Producer | Reply;
  /** Closes a stream that nobody will read, and returns `why` as a reply. */
  discard(call: StreamingCall, why: BusError): Reply;
  /** Ends every stream as `UNAVAILABLE`, and refuses new ones. */
  close(): void;
}

/** The reason for stopping a call whose caller has left or is lost. */
export function readerLeft(name: string): BusError {
  return errorAbout("ABORTED", name, "was aborted by its caller");
}

/** The refusal for a caller that accepts only single values. */
export function streamNotAccepted(name: string): BusError {
  return errorAbout("BAD_REQUEST", name, "gives a stream, which this caller does not accept");
}

function serverClosed(name: string): BusError {
  return errorAbout("UNAVAILABLE", name, "had its stream cut off by its server closing");
}

/** Whether a stream threw only because it was stopped with this reason. */
function isCausedByStop(thrown: unknown, reason: unknown): boolean {
  const { cause, name, code } = (thrown ?? {}) as Partial<BusError>;
  return (
    thrown === reason ||
    cause === reason ||
    name === "AbortError" ||
    code === "ERR_STREAM_PREMATURE_CLOSE"
  );
}

export function createProducer(
  refuse: Refuse,
  { name, stream, cancellation, onEnd }: StreamingCall,
): Producer {
  let source: Source | undefined;
  let sink: Sink | undefined;
  let outcome: { readonly failure?: Reply; readonly reason?: unknown } | undefined;
  // A transport may pipe much later, and a Node stream can fail before that.
  guardAgainstCrash(stream);

  const end = (ending: NonNullable<typeof outcome>): void => {
    outcome = ending;
    onEnd?.();
    sink?.end(ending.failure);
  };

  const abort = (failure: Reply, reason: unknown): void => {
    if (outcome) return;
    end({ failure, reason });
    // The signal aborts first, because nothing else can wake a generator that is idle.
    cancellation.abort(reason);
    (source ? source.close() : discardStream(stream)).catch(fail);
  };

  /** `refuse` also reports the error, so one that comes after the end is not lost. */
  const fail = (thrown: unknown): void => {
    if (!outcome || !isCausedByStop(thrown, outcome.reason)) abort(refuse(thrown, name), thrown);
  };

  const stop = (error: ReplyError): void => {
    const reason = errorOfReply(name, error);
    abort(replyWith(reason), reason);
  };

  const write = (to: Sink, value: unknown): Promise<void> | undefined => {
    try {
      return to.item(value);
    } catch (error) {
      const refusal = unsentResult({ refuse }, name, error);
      if (!refusal.ok) stop(refusal.error);
      return undefined;
    }
  };

  const pump = async (to: Sink): Promise<void> => {
    source = openSource(stream);
    const pace = createPacer();
    while (!outcome) {
      const { done, value } = await source.next();
      if (outcome) return;
      if (done) return end({});
      const room = write(to, value);
      if (room) await room;
      const pause = !outcome && pace();
      if (pause) await pause;
    }
  };

  return {
    pipe(to) {
      sink = to;
      if (outcome) to.end(outcome.failure);
      else pump(to).catch(fail);
    },
    stop,
  };
}

export function createStreams(
  owner: string,
  { refuse }: { readonly refuse: Refuse },
  { maxStreams = 1000 }: StreamCapacity,
): Streams {
  checkCount(owner, "maxStreams", maxStreams, 0);
  const names = new Map<Producer, string>();
  let closed = false;

  const discard = (call: StreamingCall, why: BusError): Reply => {
    createProducer(refuse, call).stop(why);
    return replyWith(why);
  };

  return {
    open(call) {
      if (closed) return discard(call, serverClosed(call.name));
      if (names.size >= maxStreams) {
        const problem = `found its server at its limit of ${maxStreams} streams. Try again later`;
        return discard(call, errorAbout("UNAVAILABLE", call.name, problem));
      }
      const onEnd = (): void => {
        names.delete(producer);
        call.onEnd?.();
      };
      const producer = createProducer(refuse, { ...call, onEnd });
      names.set(producer, call.name);
      return producer;
    },
    discard,
    close() {
      closed = true;
      for (const [producer, name] of names) producer.stop(serverClosed(name));
    },
  };
}
