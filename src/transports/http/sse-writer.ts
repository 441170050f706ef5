// Writes a stream as server-sent events. This format is under the compatibility promise.
import { type Encoded, PLAIN } from "../../wire/format.js";
import { HEARTBEAT } from "../../wire/frames-flow.js";
import { type Producer, readerLeft } from "../shared/stream-writer.js";
import type { Endpoint } from "./endpoint.js";
import type { EventStream } from "./response.js";

/** A comment. It stops proxies from dropping an idle stream, and shows the reader that the server is alive. */
const HEARTBEAT_EVENT = ":\n\n";
/** The last event has data, because a parser drops an event that has none. */
const END_EVENT = "event: end\ndata: null\n\n";

function itemEvent({ type, text }: Encoded): string {
  return type === PLAIN ? `data: ${text}\n\n` : `event: rich\ndata: ${text}\n\n`;
}

function errorEvent({ type, text }: Encoded): string {
  return `event: ${type === PLAIN ? "error" : "rich-error"}\ndata: ${text}\n\n`;
}

/** The stream pulls an item from the producer only while the output has room. */
export function createEventStream(producer: Producer, endpoint: Endpoint): EventStream {
  return {
    start(output) {
      let isFull = false;
      let wake: (() => void) | undefined;
      const write = (text: string): void => {
        isFull = !output.write(text);
      };
      const timer = setInterval(() => {
        output.onHeartbeat?.();
        if (!isFull) write(HEARTBEAT_EVENT);
      }, HEARTBEAT);

      // Some servers and proxies hold the headers back until the body begins.
      write(HEARTBEAT_EVENT);
      producer.pipe({
        item(value) {
          write(itemEvent(endpoint.encodeItem(value)));
          if (!isFull) return undefined;
          return new Promise((resolve) => {
            wake = resolve;
          });
        },
        end(failure) {
          clearInterval(timer);
          output.end(failure ? errorEvent(endpoint.encodeStreamError(failure)) : END_EVENT);
        },
      });

      return () => {
        isFull = false;
        wake?.();
      };
    },
    cancel: () => producer.stop(readerLeft(endpoint.name)),
  };
}
