import { Cancellation } from "../../core/internal.js";
import type { Gateway } from "../../gateway/types.js";
import { isStream } from "../../support/streams.js";
import { accepts, EVENT_STREAM } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import type { Producer } from "../shared/producer.js";
import { dispatchIncoming, type Incoming } from "../shared/receive.js";
import { readerLeft, type Streams, streamNotAccepted } from "../shared/streams.js";
import type { Exchange } from "./exchange.js";
import type { Answer, Answering } from "./response.js";

/** Not `instanceof`: Node adapters replace the global `Response`, so two classes may be in use. */
export function isResponse(value: unknown): value is Response {
  const response = value as Response | undefined;
  return typeof response?.status === "number" && typeof response.arrayBuffer === "function";
}

/**
 * Takes a call through the gateway. If its caller goes away it answers at once, and still waits
 * for the handler, to close any stream that that returns.
 */
export function runCall<Context>(
  { gateway, streams }: { readonly gateway: Gateway<Context>; readonly streams: Streams },
  exchange: Exchange<unknown>,
  answering: Answering,
  { name, context, payload }: Incoming<Context>,
): Promise<Answer | Response> {
  return new Promise((resolve, reject) => {
    const cancellation = new Cancellation();
    let isGone = false;
    let producer: Producer | undefined;
    // It must stop with the answer, as Deno aborts every request once that has been sent.
    const stopWatching = exchange.onGone((reason) => {
      isGone = true;
      if (producer) return producer.stop(readerLeft(name));
      cancellation.abort(reason ?? readerLeft(name));
      resolve(answering.failure(readerLeft(name)));
    });

    const open = (stream: AsyncIterable<unknown>): Producer | Reply => {
      const call = { name, stream, aborter: cancellation, onEnd: stopWatching };
      if (isGone) return streams.discard(call, readerLeft(name));
      if (accepts(exchange.header("accept"), EVENT_STREAM)) return streams.open(call);
      return streams.discard(call, streamNotAccepted(name));
    };

    const succeed = (reply: Reply): void => {
      const outcome = reply.ok && isStream(reply.value) ? open(reply.value) : reply;
      if ("ok" in outcome) {
        stopWatching();
        if (!isGone) resolve(answering.value(outcome));
      } else {
        producer = outcome;
        resolve(answering.stream(outcome));
      }
    };

    const fail = (error: unknown): void => {
      stopWatching();
      resolve(isResponse(error) ? answering.response(error) : answering.failure(error));
    };

    const incoming = { name, context, payload, cancellation };
    dispatchIncoming(gateway, incoming).then(succeed).catch(fail).catch(reject);
  });
}
