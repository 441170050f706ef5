// Reads a stream from server-sent events. This format is under the compatibility promise.
import { type BusError, isBusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { createChannel } from "../../support/channel.js";
import type { Source } from "../../support/streams.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { decodePayload, decodeReply } from "../../wire/decode.js";
import { PLAIN, RICH } from "../../wire/format.js";
import { isOver } from "../../wire/frames-text.js";
import { errorOfReply, streamCut } from "../shared/stream-reader.js";
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";
import { createEventParser } from "./sse-parser.js";

export interface ReadOptions {
  readonly name: string;
  /** The size limit of a reply, or of one item. */
  readonly maxBytes: number;
  readonly types: TypeTable | undefined;
}

/** Room for the field names around an item whose size is exactly the limit. */
const FRAMING_LENGTH = 64;
/** Milliseconds for which a body may stay open after its last event. */
const LINGER = 1000;

export function replyTooLarge(name: string, what: string, limit: number): BusError {
  return errorAbout("TOO_LARGE", name, `got ${what} of over ${limit} bytes. Raise maxReplyBytes`);
}

/** Returns the stream's items. The body is read only while the caller's loop waits for an item. */
export function readEvents(
  body: Source,
  options: ReadOptions,
  signal: AbortSignal | undefined,
): AsyncIterable<unknown> {
  const { name, maxBytes, types } = options;
  /** The watchdog runs only while the loop waits, so a stream that nobody reads holds no timer. */
  let watchdog: Watchdog | undefined;

  const failAsCut = (why: string, cause?: unknown): void =>
    channel.fail(streamCut(name, why, { cause }));
  const failAsTooLarge = (): void => channel.fail(replyTooLarge(name, "an item", maxBytes));

  // An event with an unknown name is skipped, so that a later version can add more.
  const parser = createEventParser((event, data) => {
    if (isOver(data, maxBytes)) failAsTooLarge();
    else if (event === "message" || event === "rich")
      channel.push(decodePayload(name, data, event === "rich" ? RICH : PLAIN, maxBytes, types));
    else if (event === "error" || event === "rich-error") {
      const reply =
        event === "error"
          ? decodeReply(`{"ok":false,"error":${data}}`, PLAIN, options)
          : decodeReply(data, RICH, options);
      if (reply?.ok === false) channel.end(errorOfReply(name, reply.error));
      else failAsCut("it sent an error that is not a gateway's");
    } else if (event === "end") channel.end();
  });

  const read = async (): Promise<void> => {
    watchdog = startWatchdog(
      () => {},
      () => failAsCut("its server has gone silent"),
    );
    try {
      while (channel.isWaiting()) {
        const { done, value } = await body.next();
        watchdog.heard();
        if (done) failAsCut("it stopped before its last event");
        else parser.feed(value as Uint8Array);
        if (parser.buffered() > maxBytes + FRAMING_LENGTH) failAsTooLarge();
      }
    } catch (error) {
      if (isBusError(error)) channel.fail(error);
      else failAsCut("its body could not be read", error);
    }
    watchdog.stop();
    watchdog = undefined;
  };

  const channel = createChannel<unknown>({
    signal,
    onWait: () => void (watchdog || read()),
    onClose(hasEnded) {
      watchdog?.stop();
      if (hasEnded) finishBody(body);
      else closeBody(body);
    },
  });
  return channel.stream;
}

/** Drops the rest of the body, which closes the connection. */
function closeBody(body: Source): void {
  body.close().catch(() => {});
}

/** Waits for the end that should follow the last event, so that the connection can be used again. */
function finishBody(body: Source): void {
  const close = (): void => closeBody(body);
  const timer = setTimeout(close, LINGER);
  body
    .next()
    .then(({ done }) => done || close(), close)
    .finally(() => clearTimeout(timer));
}
