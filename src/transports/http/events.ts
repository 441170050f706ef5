// A stream as server-sent events. The format is under the compatibility promise.
import { decodePayload, decodeReply, type ReplyReading } from "../../wire/decode.js";
import { type Encoded, PLAIN, RICH } from "../../wire/format.js";
import type { ReplyError } from "../../wire/reply.js";

export function isEventStream(contentType: string | null): boolean {
  return /^\s*text\/event-stream\s*(;|$)/i.test(contentType ?? "");
}

/** A comment, which keeps proxies from dropping an idle stream and tells the reader that it lives. */
export const HEARTBEAT_EVENT = ":\n\n";

/** It has data, because a parser drops an event without any. */
export const END_EVENT = "event: end\ndata: null\n\n";

export function itemEvent({ type, text }: Encoded): string {
  return type === PLAIN ? `data: ${text}\n\n` : `event: rich\ndata: ${text}\n\n`;
}

/** The last event of a stream that failed, from its encoded reply. */
export function errorEvent({ type, text }: Encoded): string {
  if (type === RICH) return `event: rich-error\ndata: ${text}\n\n`;
  return `event: error\ndata: ${JSON.stringify(JSON.parse(text).error)}\n\n`;
}

export interface EventReading extends ReplyReading {
  readonly name: string;
  readonly maxBytes: number;
}

interface EventSink {
  item(value: unknown): void;
  end(error?: ReplyError): void;
  malformed(): void;
}

/** Hands an event to the sink. One of an unknown name is skipped, so that more can be added. */
export function readEvent(
  event: string | undefined,
  data: string,
  reading: EventReading,
  sink: EventSink,
): void {
  const { name, maxBytes, types } = reading;
  if (event === undefined || event === "message" || event === "rich") {
    sink.item(decodePayload(name, data, event === "rich" ? RICH : PLAIN, maxBytes, types));
  } else if (event === "error" || event === "rich-error") {
    const reply =
      event === "error"
        ? decodeReply(`{"ok":false,"error":${data}}`, PLAIN, reading)
        : decodeReply(data, RICH, reading);
    if (reply?.ok === false) sink.end(reply.error);
    else sink.malformed();
  } else if (event === "end") sink.end();
}
