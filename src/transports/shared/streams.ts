// TEMPORARY
import type { Cancellation } from "../../core/internal.js";
import type { BusError } from "../../errors/bus-error.js";
import type { Reply } from "../../wire/reply.js";
import { createStreams as create, type Producer, type StreamingCall } from "./stream-writer.js";

export { readerLeft, type StreamCapacity, streamNotAccepted } from "./stream-writer.js";

type Call = Omit<StreamingCall, "cancellation"> & { readonly aborter: Cancellation };

export interface Streams {
  open(call: Call): Producer | Reply;
  discard(call: Call, why: BusError): Reply;
  close(): void;
}

export function createStreams(...args: Parameters<typeof create>): Streams {
  const streams = create(...args);
  return {
    open: (call) => streams.open({ ...call, cancellation: call.aborter }),
    discard: (call, why) => streams.discard({ ...call, cancellation: call.aborter }, why),
    close: streams.close,
  };
}
