import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { checkCount } from "../../support/options.js";
import { type Refuse, type Reply, replyWith } from "../../wire/reply.js";
import { createProducer, type Producer, type StreamingCall } from "./stream-writer.js";

/** The option of every server that limits its streams. */
export interface StreamCapacity {
  /** How many streams may be open, beyond which callers get `UNAVAILABLE`; 1,000 by default. */
  readonly maxStreams?: number | undefined;
}

/** The streams that a server has open. */
export interface Streams {
  /** The producer, to be piped or stopped; or, if there is no room, the reply that says so. */
  open(call: StreamingCall): Producer | Reply;
  /** Closes a stream that nobody will read, and gives the reply for `why`. */
  discard(call: StreamingCall, why: BusError): Reply;
  /** Ends them all as `UNAVAILABLE`, and refuses any more. */
  close(): void;
}

/** Why a stream stops when its reader leaves or is lost. */
export function readerLeft(name: string): BusError {
  return errorAbout("ABORTED", name, "was aborted by its caller");
}

/** Why a stream is not sent to a caller who takes only single values. */
export function streamNotAccepted(name: string): BusError {
  return errorAbout("BAD_REQUEST", name, "gives a stream, which this caller does not accept");
}

function serverClosed(name: string): BusError {
  return errorAbout("UNAVAILABLE", name, "had its stream cut off by its server closing");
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
