import { errorAbout } from "../../errors/raise.js";
import { onAbort } from "../../support/abort.js";
import type { Frame, FrameBody } from "../../wire/frames.js";
import type { Reply } from "../../wire/reply.js";
import { type CreditedReader, createCreditedReader } from "../shared/credited-reader.js";
import { streamCut } from "../shared/stream-reader.js";
import type { Codec } from "./codecs.js";
import type { Loss } from "./endpoint.js";
import type { Link } from "./connection.js";

/** A call on its way out. */
export interface Outgoing {
  readonly name: string;
  readonly body: FrameBody;
  readonly signal: AbortSignal | undefined;
  readonly codec: Codec;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/** A call that has been sent, until its reply or the end of its stream. */
export class Exchange {
  #reader: CreditedReader | undefined;
  readonly #stopWatching: (() => void) | undefined;

  /** It keeps itself in `inFlight` for as long as it lasts. Its signal must not have aborted. */
  constructor(
    private readonly link: Link,
    private readonly inFlight: Map<number, Exchange>,
    private readonly id: number,
    private readonly call: Omit<Outgoing, "body">,
  ) {
    const { signal } = call;
    inFlight.set(id, this);
    link.count(1);
    this.#stopWatching = signal && onAbort(signal, () => this.#fail(signal.reason));
  }

  take(frame: Frame): void {
    try {
      const refusal = this.call.codec.oversize(this.call.name, frame);
      if (refusal) throw refusal;
      if (frame.kind === "reply") this.#takeReply(frame);
      else if (frame.kind === "item") this.#takeItem(frame);
      else this.#reader ??= this.#openStream();
    } catch (error) {
      this.#fail(error);
    }
  }

  lose({ why, cause }: Loss): void {
    const { name } = this.call;
    this.#fail(
      this.#reader
        ? streamCut(name, why, cause)
        : errorAbout("UNAVAILABLE", name, `got no reply, and may have run: ${why}`, { cause }),
    );
  }

  #malformed(): Error {
    return errorAbout("UNAVAILABLE", this.call.name, "got an answer that is not a gateway's reply");
  }

  #takeReply({ body }: Frame): void {
    const reply = body && this.call.codec.readReply(this.call.name, body);
    if (!reply) throw this.#malformed();
    if (this.#reader) this.#reader.end(reply.ok ? undefined : reply.error);
    else {
      this.#release(false);
      this.call.resolve(reply);
    }
  }

  #takeItem(frame: Frame): void {
    const { name, codec } = this.call;
    if (!this.#reader || !frame.body) throw this.#malformed();
    this.#reader.item(codec.readValue(name, frame.body), codec.sizeOf(frame));
  }

  #openStream(): CreditedReader {
    const { link, id, call } = this;
    this.#stopWatching?.();
    const reader = createCreditedReader({
      name: call.name,
      signal: call.signal,
      credit: (total) => link.post({ kind: "credit", id, detail: total }),
      release: (cancel) => this.#release(cancel),
    });
    call.resolve({ ok: true, value: reader.stream });
    return reader;
  }

  #fail(error: unknown): void {
    if (this.#reader) this.#reader.fail(error);
    else {
      this.#release(true);
      this.call.reject(error);
    }
  }

  #release(cancel: boolean): void {
    const { link, id } = this;
    if (!this.inFlight.delete(id)) return;
    this.#stopWatching?.();
    link.count(-1);
    if (cancel) link.post({ kind: "cancel", id });
  }
}
