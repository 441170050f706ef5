// Turns an HTTP response into the gateway's reply.
import { errorAbout } from "../../errors/raise.js";
import { isStream, openSource, type Source } from "../../support/streams.js";
import { decodeReply } from "../../wire/decode.js";
import { mediaTypeOf } from "../../wire/format.js";
import type { Reply } from "../../wire/reply.js";
import { fitsStatus } from "../../wire/status.js";
import { readUpTo } from "./body.js";
import { type ReadOptions, readEvents, replyTooLarge } from "./sse-reader.js";

const EVENT_STREAM_TYPE = /^\s*text\/event-stream\s*(;|$)/i;
const NOT_A_REPLY =
  "with a body that is not a gateway's reply. Check the url, credentials and any proxy";

/** Throws `UNAVAILABLE` if the response is not a gateway's, such as a proxy's error page. */
export async function readReply(
  response: Response,
  options: ReadOptions,
  signal: AbortSignal | undefined,
): Promise<Reply> {
  const { status, headers } = response;
  const { name, maxBytes } = options;
  const unavailable = (problem: string, cause?: unknown): Error => {
    const retryAfter = readRetryAfter(headers);
    const data = { status, ...(retryAfter !== undefined && { retryAfter }) };
    return errorAbout("UNAVAILABLE", name, `got HTTP ${status} ${problem}`, { data, cause });
  };

  const body = openBody(response);
  const contentType = headers.get("content-type") ?? "";
  if (status === 200 && EVENT_STREAM_TYPE.test(contentType))
    return { ok: true, value: readEvents(body, options, signal) };

  try {
    const type = mediaTypeOf(contentType);
    if (!type) throw unavailable(NOT_A_REPLY);
    if (Number(headers.get("content-length")) > maxBytes)
      throw replyTooLarge(name, "a reply", maxBytes);
    const nextChunk = async () => (await body.next()).value as Uint8Array | undefined;
    const bytes = await readUpTo(maxBytes, nextChunk).catch((cause) => {
      signal?.throwIfAborted();
      throw unavailable("with a body that was cut short. The command may have run", cause);
    });
    if (!bytes) throw replyTooLarge(name, "a reply", maxBytes);
    const reply = decodeReply(bytes, type, options);
    if (reply && fitsStatus(reply, status, type)) return reply;
    throw unavailable(NOT_A_REPLY);
  } catch (error) {
    body.close().catch(() => {});
    throw error;
  }
}

/** Some versions of `fetch` return a Node stream. Others, such as React Native's, have no stream. */
function openBody(response: Response): Source {
  const body: unknown = response.body;
  if (response.body?.getReader || isStream(body)) return openSource(body as AsyncIterable<unknown>);
  const whole = async function* (): AsyncGenerator<Uint8Array> {
    yield new Uint8Array(await response.arrayBuffer());
  };
  return openSource(whole());
}

/** Returns `Retry-After` in milliseconds. A date counts from the response's `Date`, because clocks differ. */
function readRetryAfter(headers: Headers): number | undefined {
  const text = headers.get("retry-after")?.trim() ?? "";
  const wait = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : parseDate(text) - (parseDate(headers.get("date") ?? "") || Date.now());
  return Number.isFinite(wait) ? Math.max(wait, 0) : undefined;
}

/** All three date formats of HTTP start with a weekday. The one that names no time zone is in GMT too. */
function parseDate(text: string): number {
  if (!/^(mon|tue|wed|thu|fri|sat|sun).* \d\d:\d\d:\d\d/i.test(text)) return Number.NaN;
  return Date.parse(/GMT|UTC/i.test(text) ? text : `${text} GMT`);
}
