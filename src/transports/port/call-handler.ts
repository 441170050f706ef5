import type { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import type { Frame } from "../../wire/frames.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import type { Admission } from "../shared/admission.js";
import { createIsolation } from "../shared/isolation.js";
import type { Producer } from "../shared/stream-writer.js";
import { type GivenContext, receive } from "../shared/receive.js";
import { type CreditWindow, createWindow } from "../shared/flow-control.js";
import type { Codec } from "./codecs.js";
import type { Link } from "./connection.js";

interface Parts<Context> {
  readonly gateway: Gateway<Context>;
  readonly context: (() => GivenContext<Context>) | undefined;
  readonly link: Link;
  readonly codec: Codec;
  readonly admission: Admission;
}

/** A call that has yet to get its last frame. */
interface OpenCall {
  readonly id: number;
  readonly name: string;
  admitted?: ReturnType<Admission["admit"]>;
  window?: CreditWindow;
}

/** Answers the calls that come over one port, from a peer that is not trusted. */
export interface Answerer {
  /** Takes a call, or turns it down if there is a `refusal`. */
  call(frame: Frame, refusal?: string): void;
  cancel(id: number): void;
  credit(id: number, total: unknown): void;
  /** A caller has introduced itself, whose ids may start again. */
  restart(): void;
  /** Aborts every call, and tells the peer in case it can still hear. */
  abandon(why: string): void;
}

const ENDED: Reply = { ok: true, value: undefined };

export function createAnswerer<Context>(parts: Parts<Context>): Answerer {
  const { gateway, context, link, codec, admission } = parts;
  const calls = new Map<number, OpenCall>();
  const isolate = createIsolation();
  let highestId = 0;

  const post = (id: number, name: string, reply: Reply): void =>
    link.post({ kind: "reply", id, body: codec.reply(gateway, name, reply) });

  const answer = (call: OpenCall, reply: Reply): void => {
    const { id, name } = call;
    // After a reconnection, the id of a call that was given up may belong to a new one.
    if (calls.get(id) !== call) return;
    calls.delete(id);
    link.count(-1);
    try {
      post(id, name, reply);
    } catch (error) {
      post(id, name, gateway.refuse(error, name));
    }
  };

  const pipe = (call: OpenCall, producer: Producer): void => {
    const window = createWindow();
    call.window = window;
    link.post({ kind: "stream", id: call.id });
    producer.pipe({
      item(value) {
        const frame = codec.item(call.id, value);
        link.post(frame);
        // Credits alone would not do: a peer can send them without reading its socket.
        return window.sent(codec.sizeOf(frame))?.then(link.room) ?? link.room();
      },
      end: (failure) => answer(call, failure ?? ENDED),
    });
  };

  const admit = ({ id, body }: Frame, name: string): void => {
    const call: OpenCall = { id, name };
    calls.set(id, call);
    link.count(1);
    const payload = (): unknown => body && codec.readValue(name, body);
    const run = (cancellation: Cancellation): Promise<Reply> =>
      isolate(() => receive(gateway, { name, context, payload, cancellation }));
    call.admitted = admission.admit({
      name,
      start: (cancellation) => link.room()?.then(() => run(cancellation)) ?? run(cancellation),
      respond: (reply) => answer(call, reply),
      stream: (producer) => isolate(() => pipe(call, producer)),
    });
  };

  const objection = (frame: Frame, name: string): BusError | undefined => {
    if (typeof frame.detail !== "string")
      return errorAbout("BAD_REQUEST", name, "came in a malformed frame");
    if (frame.id <= highestId)
      return errorAbout("BAD_REQUEST", name, "has an id that is not above the last call's");
    highestId = frame.id;
    return codec.oversize(name, frame);
  };

  return {
    call(frame, refusal) {
      // Any answer to a repeat would pass for the answer to the call that is running.
      if (calls.has(frame.id)) return;
      const name = typeof frame.detail === "string" ? frame.detail : "";
      const error = refusal ? errorAbout("UNAVAILABLE", name, refusal) : objection(frame, name);
      if (error) post(frame.id, name, replyWith(error));
      else admit(frame, name);
    },
    cancel: (id) => calls.get(id)?.admitted?.cancel(),
    credit: (id, total) => calls.get(id)?.window?.credit(total),
    restart() {
      highestId = 0;
    },
    abandon(why) {
      // The last first, so that no call starts in the place of one that is aborted.
      for (const call of [...calls.values()].reverse()) {
        answer(call, replyWith(errorAbout("UNAVAILABLE", call.name, `was given up: ${why}`)));
        call.admitted?.cancel();
      }
    },
  };
}
