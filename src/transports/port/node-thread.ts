import { packFrame, unpackFrame } from "../../wire/frames.js";
import { type Emitter, type Endpoint, type Loss, listenOn } from "./endpoint.js";
import type { ThreadPort } from "./port.js";

/** The `threadId` of a `Worker` that has exited. */
const EXITED = -1;

/** A `Worker` or `MessagePort` of Node's. As an emitter it builds no event for each message. */
export function nodeThreadEndpoint(port: ThreadPort & Emitter & { threadId?: number }): Endpoint {
  let loss: Loss | undefined = port.threadId === EXITED ? { why: "its worker ended" } : undefined;

  return {
    listen(events) {
      let cause: unknown;
      const end = (why: string): void => {
        loss = { why, cause };
        stop();
        events.lost(loss);
      };
      const stop = listenOn(port, {
        message(message) {
          const frame = unpackFrame(message);
          if (frame) events.frame(frame);
        },
        // The exit follows, after the messages that the worker had already posted.
        error(error) {
          cause = error;
        },
        exit: () =>
          end(cause === undefined ? "its worker ended" : "its worker threw. See the cause"),
        close: () => end("its port closed"),
      });
      if (loss) stop();
      return stop;
    },
    post: (frame) => port.postMessage(packFrame(frame)),
    isOpen: () => !loss,
    ended: () => loss,
  };
}
