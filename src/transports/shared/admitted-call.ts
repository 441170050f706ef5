import { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { LONGEST_TIMER } from "../../support/options.js";
import { isStream } from "../../support/streams.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import type { Pool } from "./pool.js";
import type { Producer } from "./stream-writer.js";
import { readerLeft, type Streams, streamNotAccepted } from "./streams.js";

/** A call that asks for a place. */
export interface Applicant {
  readonly name: string;
  /** What its caller cancels it by. */
  readonly id?: string | undefined;
  /** Milliseconds that its caller will wait. */
  readonly timeout?: number | undefined;
  /** Must not reject. It holds its place until it settles. */
  start(cancellation: Cancellation): Promise<Reply>;
  /** Called once, whether the call ran or not, unless `stream` is. Must not throw. */
  respond(reply: Reply): void;
  /** Pipes a result that is a stream. Left out for a caller who takes none. Must not throw. */
  readonly stream?: ((producer: Producer) => void) | undefined;
}

/** What the calls of one server share. Each keeps its own entries up to date. */
export interface Premises {
  readonly pool: Pool;
  readonly streams: Streams;
  readonly unanswered: Set<AdmittedCall>;
  readonly byId: Map<string, AdmittedCall>;
}

/** A call that waits, runs or streams. A class, since closures would cost every call more. */
export class AdmittedCall {
  private readonly cancellation = new Cancellation();
  private readonly timer: ReturnType<typeof setTimeout> | undefined;
  private readonly withdraw: () => boolean;
  private producer: Producer | undefined;

  constructor(
    private readonly premises: Premises,
    private readonly applicant: Applicant,
  ) {
    const { name, id, timeout = 0 } = applicant;
    premises.unanswered.add(this);
    if (id) premises.byId.set(id, this);
    if (timeout > 0) {
      const expire = (): void =>
        this.abort(errorAbout("TIMEOUT", name, "passed its caller's deadline"));
      this.timer = setTimeout(expire, Math.min(timeout, LONGEST_TIMER));
    }
    this.withdraw = premises.pool.add(() => this.run());
  }

  /** Aborts the call, or stops its stream. */
  cancel(): void {
    const reason = readerLeft(this.applicant.name);
    if (this.producer) this.producer.stop(reason);
    else this.abort(reason);
  }

  /** Aborts the call, and answers without waiting for its handler. */
  abandon(): void {
    const problem = "was cut off by its server closing. It may have run";
    const reason = errorAbout("UNAVAILABLE", this.applicant.name, problem);
    this.abort(reason);
    this.answer(replyWith(reason));
  }

  private async run(): Promise<void> {
    const reply = await this.applicant.start(this.cancellation);
    const answer = reply.ok && isStream(reply.value) ? this.open(reply.value) : reply;
    if (answer) this.answer(answer);
  }

  /** A stream gives up its place and its deadline. The result is the refusal, if there is one. */
  private open(stream: AsyncIterable<unknown>): Reply | undefined {
    const { applicant, cancellation } = this;
    const { streams } = this.premises;
    const call = {
      name: applicant.name,
      stream,
      aborter: cancellation,
      onEnd: () => this.forget(),
    };
    if (cancellation.aborted) return streams.discard(call, cancellation.reason as BusError);
    if (!applicant.stream) return streams.discard(call, streamNotAccepted(call.name));
    const producer = streams.open(call);
    if ("ok" in producer) return producer;
    this.leave();
    this.producer = producer;
    applicant.stream(producer);
    return undefined;
  }

  private abort(reason: BusError): void {
    this.cancellation.abort(reason);
    if (this.withdraw()) this.answer(replyWith(reason));
  }

  private answer(reply: Reply): void {
    if (!this.leave()) return;
    this.forget();
    this.applicant.respond(reply);
  }

  /** Tells whether the call was still unanswered. */
  private leave(): boolean {
    clearTimeout(this.timer);
    return this.premises.unanswered.delete(this);
  }

  private forget(): void {
    const { id } = this.applicant;
    if (id) this.premises.byId.delete(id);
  }
}
