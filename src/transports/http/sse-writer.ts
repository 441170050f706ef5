import { HEARTBEAT } from "../../wire/frames-flow.js";
import type { Reply } from "../../wire/reply.js";
import type { Producer } from "../shared/producer.js";
import { END_EVENT, HEARTBEAT_EVENT } from "./events.js";

/** Where a handler takes the text of a stream. */
export interface Outlet {
  /** Tells whether there is room for more. If not, the outlet calls `resume` when there is. */
  write(text: string): boolean;
  end(text: string): void;
}

/** The body of an answer that is a stream. */
export interface EventBody {
  /** Starts writing, and gives `resume`. */
  start(outlet: Outlet): () => void;
  /** Stops the producer, because the reader has gone. */
  leave(): void;
}

interface EventWriter {
  item(value: unknown): string;
  failure(reply: Reply): string;
}

/** Pulls the producer into the outlet no faster than that empties, with heartbeats in between. */
export function sendEvents(producer: Producer, writer: EventWriter, outlet: Outlet): () => void {
  let isFull = false;
  let wake: (() => void) | undefined;
  const write = (text: string): void => {
    isFull = !outlet.write(text);
  };
  const timer = setInterval(() => isFull || write(HEARTBEAT_EVENT), HEARTBEAT);

  // Some servers and proxies hold the headers back until the body begins.
  write(HEARTBEAT_EVENT);
  producer.pipe({
    item(value) {
      write(writer.item(value));
      if (!isFull) return undefined;
      return new Promise((resolve) => {
        wake = resolve;
      });
    },
    end(failure) {
      clearInterval(timer);
      outlet.end(failure ? writer.failure(failure) : END_EVENT);
    },
  });

  return () => {
    isFull = false;
    wake?.();
  };
}
