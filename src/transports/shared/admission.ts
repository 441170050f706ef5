// Decides which of a server's calls run, which wait and which are refused, and answers each once.
import { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { checkCount, LONGEST_TIMER } from "../../support/options.js";
import { isStream } from "../../support/streams.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import { beforeDeadline } from "./closable.js";
import { type Producer, readerLeft, type Streams, streamNotAccepted } from "./stream-writer.js";

export interface Capacity {
  /** How many calls run at once; 100 by default. */
  readonly concurrency?: number | undefined;
  /** How many more calls may wait, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly backlog?: number | undefined;
}

/** A call that a transport has received, with the ways to run it and to answer it. */
export interface CallRequest {
  readonly name: string;
  /** Milliseconds that the caller will wait. */
  readonly timeout?: number | undefined;
  /** Runs the call, which counts against `concurrency` until this settles. It must not reject. */
  run(cancellation: Cancellation): Promise<Reply>;
  /** Sends the reply. It is called once, unless `stream` is called, and must not throw. */
  respond(reply: Reply): void;
  /** Sends a result that is a stream, if the caller accepts one. It must not throw. */
  readonly stream?: ((producer: Producer) => void) | undefined;
}

export interface Admission {
  /** Runs or queues a call. It returns nothing if the call was refused. */
  admit(request: CallRequest): { cancel(): void } | undefined;
  /**
   * Ends the streams, and resolves once no call runs or waits. At the deadline it answers the
   * remaining calls with `UNAVAILABLE`. Call it once.
   */
  finish(deadline: AbortSignal): Promise<void>;
}

/** What the calls of one server share. */
interface AdmissionState {
  readonly streams: Streams;
  readonly waiting: Set<AdmittedCall>;
  readonly unanswered: Set<AdmittedCall>;
}

/** A call that waits, runs or streams. It is a class because closures would cost each call more. */
class AdmittedCall {
  private readonly cancellation = new Cancellation();
  private readonly timer: ReturnType<typeof setTimeout> | undefined;
  private producer: Producer | undefined;

  constructor(
    private readonly state: AdmissionState,
    private readonly request: CallRequest,
  ) {
    const { name, timeout = 0 } = request;
    state.unanswered.add(this);
    if (timeout > 0) {
      const expire = (): void =>
        this.abort(errorAbout("TIMEOUT", name, "passed its caller's deadline"));
      this.timer = setTimeout(expire, Math.min(timeout, LONGEST_TIMER));
    }
  }

  async run(): Promise<void> {
    const reply = await this.request.run(this.cancellation);
    if (reply.ok && isStream(reply.value)) this.answerWithStream(reply.value);
    else this.answer(reply);
  }

  /** Aborts the call, or stops its stream. */
  cancel(): void {
    const reason = readerLeft(this.request.name);
    if (this.producer) this.producer.stop(reason);
    else this.abort(reason);
  }

  /** Aborts the call, and answers without waiting for its handler. */
  abandon(): void {
    const problem = "was cut off by its server closing. It may have run";
    const reason = errorAbout("UNAVAILABLE", this.request.name, problem);
    this.abort(reason);
    this.answer(replyWith(reason));
  }

  private abort(reason: BusError): void {
    this.cancellation.abort(reason);
    if (this.state.waiting.delete(this)) this.answer(replyWith(reason));
  }

  private answer(reply: Reply): void {
    if (this.markAnswered()) this.request.respond(reply);
  }

  /** An open stream has no deadline, and does not count against `concurrency`. */
  private answerWithStream(stream: AsyncIterable<unknown>): void {
    const { request, cancellation } = this;
    const { streams } = this.state;
    const call = { name: request.name, stream, cancellation };
    if (cancellation.aborted || !request.stream) {
      const why = cancellation.aborted ? cancellation.reason : streamNotAccepted(call.name);
      this.answer(streams.discard(call, why as BusError));
      return;
    }
    const opened = streams.open(call);
    if ("ok" in opened) this.answer(opened);
    else {
      this.markAnswered();
      this.producer = opened;
      request.stream(opened);
    }
  }

  /** Returns `false` if the call had been answered before. */
  private markAnswered(): boolean {
    clearTimeout(this.timer);
    return this.state.unanswered.delete(this);
  }
}

export function createAdmission(
  owner: string,
  { concurrency = 100, backlog = 1000 }: Capacity,
  streams: Streams,
): Admission {
  checkCount(owner, "concurrency", concurrency);
  checkCount(owner, "backlog", backlog, 0);
  const state: AdmissionState = { streams, waiting: new Set(), unanswered: new Set() };
  let running = 0;
  let onIdle: (() => void) | undefined;

  /** Runs a call, and then the waiting calls in order, until none is left. */
  const runFrom = async (first: AdmittedCall): Promise<void> => {
    running++;
    await first.run();
    for (const call of state.waiting) {
      state.waiting.delete(call);
      await call.run();
    }
    running--;
    if (!running) onIdle?.();
  };

  return {
    admit(request) {
      if (running >= concurrency && state.waiting.size >= backlog) {
        const problem = "found its server overloaded. Try again later";
        request.respond(replyWith(errorAbout("UNAVAILABLE", request.name, problem)));
        return undefined;
      }
      const call = new AdmittedCall(state, request);
      if (running < concurrency) runFrom(call);
      else state.waiting.add(call);
      return call;
    },
    async finish(deadline) {
      streams.close();
      if (!running) return;
      const idle = new Promise<void>((resolve) => {
        onIdle = resolve;
      });
      if (await beforeDeadline(deadline, idle)) return;
      for (const call of state.unanswered) call.abandon();
    },
  };
}
