import type { Aborter } from "../../core/internal.js";
import { BusError } from "../../errors/bus-error.js";
import { openSource, type Source } from "../../support/streams.js";
import { unsentResult } from "../../wire/obstacle.js";
import { type Refuse, type Reply, type ReplyError, replyWith } from "../../wire/reply.js";
import { createPacer } from "./pacer.js";

/** Where a transport takes a stream's items. */
export interface Sink {
  /** The next item is pulled once a returned promise resolves. A throw fails the stream. */
  item(value: unknown): Promise<void> | undefined;
  /** Called once, however the stream ends, with the failure that is safe to send. Must not throw. */
  end(failure: Reply | undefined): void;
}

/** The serving end of a stream. */
export interface Producer {
  /** Pulls items into the sink, one at a time. The first comes after this has returned. */
  pipe(sink: Sink): void;
  /** Aborts the call's signal, closes the stream and ends the sink with `error`, all at once. */
  stop(error: ReplyError): void;
}

/** A call whose handler has returned a stream. */
export interface StreamingCall {
  readonly name: string;
  readonly stream: AsyncIterable<unknown>;
  readonly aborter: Aborter;
  /** Called once, when the stream has ended in any way. */
  readonly onEnd?: (() => void) | undefined;
}

/** Whether a stopped stream threw only because it was stopped. */
function isEcho(thrown: unknown, reason: unknown): boolean {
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
  { name, stream, aborter, onEnd }: StreamingCall,
): Producer {
  let source: Source | undefined;
  let sink: Sink | undefined;
  let outcome: { readonly failure: Reply | undefined } | undefined;
  let reason: BusError | undefined;

  const end = (failure?: Reply): void => {
    if (outcome) return;
    outcome = { failure };
    onEnd?.();
    sink?.end(failure);
  };

  const fail = (thrown: unknown): void => {
    if (!reason || !isEcho(thrown, reason)) end(refuse(thrown, name));
  };

  const close = async (): Promise<unknown> => (source ?? openSource(stream)).close();

  const stop = ({ code, message, data }: ReplyError): void => {
    if (outcome) return;
    reason = new BusError(code, name, message, { data });
    end(replyWith(reason));
    // The signal goes first, since only it can wake a generator that is idle.
    aborter.abort(reason);
    close().catch(fail);
  };

  const deliver = (to: Sink, value: unknown): Promise<void> | undefined => {
    try {
      return to.item(value);
    } catch (error) {
      const refusal = unsentResult({ refuse }, name, error);
      return void (refusal.ok || stop(refusal.error));
    }
  };

  const pump = async (to: Sink): Promise<void> => {
    source = openSource(stream);
    const pace = createPacer();
    while (!outcome) {
      const { done, value } = await source.next();
      if (done || outcome) return end();
      const room = deliver(to, value);
      if (room) await room;
      const turn = !outcome && pace();
      if (turn) await turn;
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
