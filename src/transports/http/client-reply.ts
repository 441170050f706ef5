import { errorAbout } from "../../errors/raise.js";
import { decodeReply } from "../../wire/decode.js";
import { mediaTypeOf } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { fitsStatus } from "../../wire/status.js";
import { readUpTo } from "./body.js";
import { type ReplyBody, replyTooLarge } from "./client-body.js";
import { type EventReading, isEventStream } from "./events.js";
import { readRetryAfter } from "./retry-after.js";
import { readEvents } from "./sse-reader.js";

const NOT_A_REPLY =
  "with a body that is not a gateway's reply. Check the url, credentials and any proxy";

/** The gateway's reply in a response. Whatever else has answered is `UNAVAILABLE`. */
export async function readReply(
  { status, headers }: Response,
  body: ReplyBody,
  reading: EventReading,
  signal: AbortSignal | undefined,
): Promise<Reply> {
  const { name, maxBytes } = reading;
  const unavailable = (what: string, cause?: unknown): Error => {
    const retryAfter = readRetryAfter(headers);
    const data = { status, ...(retryAfter !== undefined && { retryAfter }) };
    return errorAbout("UNAVAILABLE", name, `got HTTP ${status} ${what}`, { data, cause });
  };

  const contentType = headers.get("content-type");
  const type = mediaTypeOf(contentType);
  if (!type) {
    if (status !== 200 || !isEventStream(contentType)) throw unavailable(NOT_A_REPLY);
    return { ok: true, value: readEvents(body, reading, signal) };
  }

  const isAnnouncedOver = Number(headers.get("content-length")) > maxBytes;
  const bytes =
    !isAnnouncedOver &&
    (await readUpTo(maxBytes, body.next).catch((cause) => {
      signal?.throwIfAborted();
      throw unavailable("with a body that was cut short. The command may have run", cause);
    }));
  if (!bytes) throw replyTooLarge(name, "a reply", maxBytes);
  const reply = decodeReply(bytes, type, reading);
  if (reply && fitsStatus(reply, status, type)) return reply;
  throw unavailable(NOT_A_REPLY);
}
