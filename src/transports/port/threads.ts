import { type Frame, packFrame, unpackFrame } from "../../wire/frames.js";
import { type Endpoint, type Loss, listenTo } from "./endpoint.js";
import { holdLifeline, watchLifeline } from "./web-locks.js";
import type { ThreadPort } from "./port.js";

/** The first frame from either role, which carries the name of a worker's lifeline. */
const isGreeting = ({ kind }: Frame): boolean => kind === "hello" || kind === "serving";

/** A browser's `Worker`, `MessagePort` or worker scope. */
export function webThreadEndpoint(port: ThreadPort & { start?(): void }): Endpoint {
  const isWorker = "terminate" in port;
  let isOpen = (port as unknown) !== globalThis;
  let ownLifeline: string | undefined;
  let hasSpoken = false;
  let loss: Loss | undefined;

  return {
    listen(events) {
      let stopWatching: (() => void) | undefined;
      const stop = (): void => {
        stopListening();
        stopWatching?.();
      };
      const end = (why: string): void => {
        loss = { why };
        stop();
        events.lost(loss);
      };
      const stopListening = listenTo(port, {
        message({ data }: MessageEvent) {
          const frame = unpackFrame(data);
          if (!frame) return;
          hasSpoken = true;
          loss = undefined;
          if (isWorker && isGreeting(frame) && typeof frame.detail === "string")
            stopWatching ??= watchLifeline(frame.detail, () => end("its worker ended"));
          events.frame(frame);
        },
        // A worker outlives an uncaught error, so one counts only until the worker first speaks.
        error(event: ErrorEvent) {
          if (!isWorker || hasSpoken) return;
          loss = {
            why: "its worker failed to start. See the cause",
            cause: event.message ?? event,
          };
          events.lost(loss);
        },
        close: () => end("its port closed"),
      });
      port.start?.();
      if (!isOpen) {
        holdLifeline().then((name) => {
          ownLifeline = name;
          isOpen = true;
          events.open();
        });
      }
      return stop;
    },
    post(frame) {
      if (!isOpen) return;
      port.postMessage(packFrame(isGreeting(frame) ? { ...frame, detail: ownLifeline } : frame));
    },
    isOpen: () => isOpen,
    ended: () => loss,
  };
}
