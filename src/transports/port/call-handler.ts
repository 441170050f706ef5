// Runs and answers the calls that arrive on one port. The peer is not trusted.
import type { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import type { Gateway } from "../../gateway/types.js";
import type { Frame } from "../../wire/frames.js";
import { type Reply, replyWith } from "../../wire/reply.js";
import type { Admission } from "../shared/admission.js";
import { type OnCredit, pipeWithCredits } from "../shared/flow-control.js";
import { createIsolation } from "../shared/isolation.js";
import { type GivenContext, receive } from "../shared/receive.js";
import type { Producer } from "../shared/stream-writer.js";
import { blockOf } from "./call-ids.js";
import { createCallers } from "./callers.js";
import type { Codec } from "./codecs.js";
import type { PortConnection } from "./connection.js";

interface HandlerParts<Context> {
  readonly gateway: Gateway<Context>;
  readonly context: (() => GivenContext<Context>) | undefined;
  readonly connection: PortConnection;
  readonly codec: Codec;
  readonly admission: Admission;
}

/** A call whose last frame has not been sent. */
interface OpenCall {
  readonly id: number;
  readonly name: string;
  admitted?: ReturnType<Admission["admit"]>;
  onCredit?: OnCredit;
}

export interface CallHandler {
  /** Handles a frame from a caller, and ignores any other frame. */
  handle(frame: Frame): void;
  /** Answers a call with `UNAVAILABLE`, without running it. */
  refuse(call: Frame, problem: string): void;
  /** Aborts every call, and tells the peer in case it still listens. */
  abandonAll(why: string): void;
  /** Does the same for the calls of the caller that this id belongs to. */
  abandonCaller(id: number): void;
}

/** The frames whose id shows that a caller still exists. */
const SIGNS_OF_LIFE = ["call", "credit", "pong"];

const CALLER_GONE = "its caller has gone";

const nameOf = ({ detail }: Frame): string => (typeof detail === "string" ? detail : "");

export function createCallHandler<Context>(parts: HandlerParts<Context>): CallHandler {
  const { gateway, context, connection, codec, admission } = parts;
  const calls = new Map<number, OpenCall>();
  const callers = createCallers(connection, (block) => abandon(callsOf(block), CALLER_GONE));
  const isolate = createIsolation();

  const callsOf = (block: number): OpenCall[] =>
    [...calls.values()].filter(({ id }) => blockOf(id) === block);

  const postReply = (id: number, name: string, reply: Reply): void =>
    connection.post({ kind: "reply", id, body: codec.reply(gateway, name, reply) });

  /** Returns `false` if the call was closed before. Its id may then belong to a new call. */
  const close = (call: OpenCall): boolean => {
    if (calls.get(call.id) !== call) return false;
    calls.delete(call.id);
    connection.countCalls(-1);
    if (!calls.size) callers.stopChecking();
    return true;
  };

  const answer = (call: OpenCall, reply: Reply): void => {
    if (!close(call)) return;
    try {
      postReply(call.id, call.name, reply);
    } catch (error) {
      postReply(call.id, call.name, gateway.refuse(error, call.name));
    }
  };

  /** Without `why`, no reply is sent. The newest call goes first, so that no waiting call starts. */
  const abandon = (abandoned: OpenCall[], why?: string): void => {
    for (const call of abandoned.reverse()) {
      if (why)
        answer(call, replyWith(errorAbout("UNAVAILABLE", call.name, `was given up: ${why}`)));
      else close(call);
      call.admitted?.cancel();
    }
  };

  const sendStream = (call: OpenCall, producer: Producer): void => {
    connection.post({ kind: "stream", id: call.id });
    call.onCredit = pipeWithCredits(producer, {
      item(value) {
        const frame = codec.item(call.id, value);
        connection.post(frame);
        return codec.sizeOf(frame);
      },
      end: (reply) => answer(call, reply),
      room: connection.room,
    });
  };

  const admit = ({ id, body }: Frame, name: string): void => {
    const call: OpenCall = { id, name };
    calls.set(id, call);
    connection.countCalls(1);
    const payload = (): unknown => body && codec.readValue(name, body);
    const run = (cancellation: Cancellation): Promise<Reply> =>
      isolate(() => receive(gateway, { name, context, payload, cancellation }));
    call.admitted = admission.admit({
      name,
      run: (cancellation) => connection.room()?.then(() => run(cancellation)) ?? run(cancellation),
      respond: (reply) => answer(call, reply),
      stream: (producer) => isolate(() => sendStream(call, producer)),
    });
  };

  const reject = (frame: Frame, error: BusError): void => {
    // A reply to a repeated id would look like the reply to the call that is still open.
    if (!calls.has(frame.id)) postReply(frame.id, nameOf(frame), replyWith(error));
  };

  const onCall = (frame: Frame): void => {
    const { id, detail: name } = frame;
    if (typeof name !== "string") {
      reject(frame, errorAbout("BAD_REQUEST", "", "came in a malformed frame"));
      return;
    }
    const order = id ? callers.recordCall(id) : "repeated";
    // The old calls get no reply, because the caller now uses their ids for new calls.
    if (order === "restarted") abandon(callsOf(blockOf(id)));
    const refusal =
      order === "repeated" || calls.has(id)
        ? errorAbout("BAD_REQUEST", name, "has an id that is not above the last call's")
        : codec.oversize(name, frame);
    if (refusal) reject(frame, refusal);
    else admit(frame, name);
  };

  return {
    handle(frame) {
      const { kind, id, detail } = frame;
      if (SIGNS_OF_LIFE.includes(kind)) callers.heard(id);
      if (kind === "call") onCall(frame);
      else if (kind === "credit") calls.get(id)?.onCredit?.(detail);
      else if (kind === "cancel") calls.get(id)?.admitted?.cancel();
      else if (kind === "hello") callers.greeted(id, calls.keys());
    },
    refuse: (frame, problem) => reject(frame, errorAbout("UNAVAILABLE", nameOf(frame), problem)),
    abandonAll: (why) => abandon([...calls.values()], why),
    abandonCaller: (id) => abandon(callsOf(blockOf(id)), CALLER_GONE),
  };
}
