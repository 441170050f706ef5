import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { checkCount, LONGEST_TIMER } from "../../support/options.js";
import { isStream } from "../../support/streams.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import { Cancellation } from "./cancellation.js";
import { beforeDeadline } from "./closable.js";
import { createPool } from "./pool.js";
import type { Producer } from "./producer.js";
import { readerLeft, type Streams, streamNotAccepted } from "./streams.js";

export interface Capacity {
  /** How many calls run at once; 100 by default. */
  readonly concurrency?: number | undefined;
  /** How many more may wait, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly backlog?: number | undefined;
}

/** A call that asks for a place. */
export interface Applicant {
  readonly name: string;
  /** What its caller cancels it by. */
  readonly id?: string | number | undefined;
  /** Milliseconds that its caller will wait. */
  readonly timeout?: number | undefined;
  /** Must not reject. It holds its place until it settles. */
  run?(signal: AbortSignal): Promise<Reply>;
  /** Takes the place of `run`, and makes no signal unless the handler asks for one. */
  start?(cancellation: Cancellation): Promise<Reply>;
  /** Called once, whether the call ran or not, unless `stream` is. Must not throw. */
  respond(reply: Reply): void;
  /** Pipes a result that is a stream. Left out for a caller who takes none. Must not throw. */
  readonly stream?: ((producer: Producer) => void) | undefined;
}

/** The calls that a server has in hand: which run, which wait, and when they are given up. */
export interface Admission {
  admit(applicant: Applicant): void;
  /** Aborts a call, or stops its stream. */
  cancel(id: string | number): void;
  /**
   * Ends the streams, and resolves once no call runs or waits. At the deadline it gives them all
   * up as `UNAVAILABLE`.
   */
  finish(deadline: AbortSignal): Promise<void>;
}

export function createAdmission(
  owner: string,
  { concurrency = 100, backlog = 1000 }: Capacity,
  streams?: Streams,
): Admission {
  checkCount(owner, "concurrency", concurrency);
  checkCount(owner, "backlog", backlog, 0);
  const pool = createPool(concurrency);
  const cancellers = new Map<string | number, () => void>();
  const abandoners = new Set<() => void>();

  const accept = (applicant: Applicant): void => {
    const { name, id, timeout = 0, respond } = applicant;
    const cancellation = new Cancellation();
    const forget = (): void => void (id === undefined || cancellers.delete(id));
    /** Tells whether the call was still unanswered. */
    const leave = (): boolean => {
      if (!abandoners.delete(abandon)) return false;
      clearTimeout(timer);
      forget();
      return true;
    };
    const finish = (reply: Reply): void => void (leave() && respond(reply));
    const abort = (reason: BusError, evenIfRunning = false): void => {
      cancellation.abort(reason);
      if (withdraw() || evenIfRunning) finish(replyWith(reason));
    };
    const abandon = (): void => {
      const problem = "was cut off by its server closing. It may have run";
      abort(errorAbout("UNAVAILABLE", name, problem), true);
    };
    const expire = (): void => abort(errorAbout("TIMEOUT", name, "passed its caller's deadline"));

    // A stream gives up its place and its deadline, and counts against `maxStreams` instead.
    const open = (streams: Streams, stream: AsyncIterable<unknown>): void => {
      const call = { name, stream, aborter: cancellation };
      if (cancellation.aborted || !applicant.stream) {
        const why = cancellation.aborted ? cancellation.reason : streamNotAccepted(name);
        finish(streams.discard(call, why as BusError));
        return;
      }
      leave();
      const producer = streams.open({ ...call, onEnd: forget });
      if ("ok" in producer) respond(producer);
      else {
        if (id !== undefined) cancellers.set(id, () => producer.stop(readerLeft(name)));
        applicant.stream(producer);
      }
    };

    abandoners.add(abandon);
    const timer = timeout > 0 ? setTimeout(expire, Math.min(timeout, LONGEST_TIMER)) : undefined;
    if (id !== undefined) cancellers.set(id, () => abort(readerLeft(name)));
    const withdraw = pool.add(async () => {
      const reply = (await (applicant.start?.(cancellation) ??
        applicant.run?.(cancellation.signal))) as Reply;
      if (streams && reply.ok && isStream(reply.value)) open(streams, reply.value);
      else finish(reply);
    });
  };

  return {
    admit(applicant) {
      if (pool.running() < concurrency || pool.waiting() < backlog) return accept(applicant);
      const problem = "found its server overloaded. Try again later";
      applicant.respond(replyWith(errorAbout("UNAVAILABLE", applicant.name, problem)));
    },
    cancel: (id) => cancellers.get(id)?.(),
    async finish(deadline) {
      streams?.close();
      if (await beforeDeadline(deadline, pool.downTo(0))) return;
      for (const abandon of abandoners) abandon();
    },
  };
}
