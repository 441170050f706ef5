import type { Answer } from "./response.js";
import { toHeadersInit } from "./response-headers.js";
import type { EventBody } from "./sse-writer.js";

/** Characters that may wait for the server to take them, before the producer is paused. */
const HIGH_WATER_MARK = 16_384;

const utf8 = /* @__PURE__ */ new TextEncoder();

/** Events that come while the server is busy go out together, as one chunk. */
function toWebStream(events: EventBody): ReadableStream<Uint8Array> {
  let pending = "";
  let isWanted = false;
  let isEnded = false;
  let resume: () => void;

  const flush = (controller: ReadableStreamDefaultController<Uint8Array>): void => {
    const chunk = utf8.encode(pending);
    pending = "";
    isWanted = false;
    controller.enqueue(chunk);
  };

  const source: UnderlyingDefaultSource<Uint8Array> = {
    start(controller) {
      const write = (text: string): boolean => {
        pending += text;
        if (isWanted) flush(controller);
        return pending.length < HIGH_WATER_MARK;
      };
      const end = (text: string): void => {
        isEnded = true;
        write(text);
      };
      resume = events.start({ write, end });
    },
    // Only this closes the stream, since Deno may cancel it in the middle of an `enqueue`.
    pull(controller) {
      if (pending) flush(controller);
      else if (isEnded) controller.close();
      else isWanted = true;
      resume();
    },
    cancel() {
      isWanted = false;
      events.leave();
    },
  };
  return new ReadableStream(source, { highWaterMark: 0 });
}

export function toResponse({ status, headers, body }: Answer): Response {
  const init = { status, headers: toHeadersInit(headers) };
  return new Response(typeof body === "string" ? body : toWebStream(body), init);
}
