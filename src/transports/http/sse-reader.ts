import { createParser } from "eventsource-parser";
import { isBusError } from "../../errors/bus-error.js";
import { createReader, streamCut } from "../shared/reader.js";
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";
import { type ReplyBody, replyTooLarge } from "./client-body.js";
import { type EventReading, readEvent } from "./events.js";

/** Room in the parser for the field names around an item of exactly the limit. */
const FRAMING_LENGTH = 64;

const utf8 = /* @__PURE__ */ new TextEncoder();

/** Counts bytes only when it must: a character takes at most three. */
function isOver(text: string, maxBytes: number): boolean {
  return text.length * 3 > maxBytes && utf8.encode(text).length > maxBytes;
}

/** The items in a body of server-sent events, which is read only while the loop waits for one. */
export function readEvents(
  body: ReplyBody,
  reading: EventReading,
  signal: AbortSignal | undefined,
): AsyncIterable<unknown> {
  const { name, maxBytes } = reading;
  const cut = (why: string, cause?: unknown): void => reader.fail(streamCut(name, why, cause));
  const tooLarge = (): void => reader.fail(replyTooLarge(name, "an item", maxBytes));
  const decoder = new TextDecoder("utf-8", { fatal: true });
  /** Runs only while the loop waits, so that a stream that nobody reads holds no timer. */
  let watchdog: Watchdog | undefined;

  const read = async (): Promise<void> => {
    watchdog = startWatchdog(
      () => {},
      () => cut("its server has gone silent"),
    );
    try {
      while (reader.isWaiting()) {
        const chunk = await body.next();
        watchdog.heard();
        if (chunk) parser.feed(decoder.decode(chunk, { stream: true }));
        else cut("it stopped before its last event");
      }
    } catch (error) {
      if (isBusError(error)) reader.fail(error);
      else cut("its body could not be read", error);
    }
    watchdog.stop();
    watchdog = undefined;
  };

  const reader = createReader({
    name,
    signal,
    onWait: () => void (watchdog || read()),
    release(cancel) {
      watchdog?.stop();
      if (cancel) body.close();
      else body.finish();
    },
  });
  const sink = { ...reader, malformed: () => cut("it sent an error that is not a gateway's") };
  const parser = createParser({
    maxBufferSize: maxBytes + FRAMING_LENGTH,
    onEvent: ({ event, data }) =>
      isOver(data, maxBytes) ? tooLarge() : readEvent(event, data, reading, sink),
    onError: ({ type }) => type === "max-buffer-size-exceeded" && tooLarge(),
  });
  return reader.stream;
}
