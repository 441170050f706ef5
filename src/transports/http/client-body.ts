import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import { isStream, openSource, type Source } from "../../support/streams.js";

/** A reply's body, as it arrives and after any decompression. */
export interface ReplyBody {
  /** `undefined` at the end. */
  next(): Promise<Uint8Array | undefined>;
  /** Gives up the rest, and with it the connection. */
  close(): void;
  /** Takes the end that should come next, so that the connection can be used again. */
  finish(): void;
}

/** Milliseconds that a body may stay open after its last event. */
const LINGER = 1000;

export function replyTooLarge(name: string, what: string, limit: number): BusError {
  return errorAbout("TOO_LARGE", name, `got ${what} of over ${limit} bytes. Raise maxReplyBytes`);
}

/** Some `fetch`es give a Node stream, and some, such as React Native's, only the whole body. */
function sourceOf(response: Response): Source {
  const body: unknown = response.body;
  if (response.body?.getReader || isStream(body)) return openSource(body as AsyncIterable<unknown>);
  const whole = async function* (): AsyncGenerator<Uint8Array> {
    yield new Uint8Array(await response.arrayBuffer());
  };
  return openSource(whole());
}

export function openBody(response: Response): ReplyBody {
  const source = sourceOf(response);
  const close = (): void => void source.close().catch(() => {});
  return {
    next: async () => (await source.next()).value as Uint8Array | undefined,
    close,
    finish() {
      const timer = setTimeout(close, LINGER);
      source
        .next()
        .then(({ done }) => done || close(), close)
        .finally(() => clearTimeout(timer));
    },
  };
}
