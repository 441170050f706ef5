// The endpoints for ports that have `postMessage`: emitters, as in Node, and the web's event targets.
import { type Frame, packFrame, unpackFrame } from "../../wire/frames.js";
import { blockOf } from "./call-ids.js";
import { type Endpoint, type Listeners, type Loss, listenTo, type ThreadPort } from "./endpoint.js";
import { holdOwnLock, isLockHeld, watchLock } from "./web-locks.js";

interface StartablePort extends ThreadPort {
  start?(): void;
}

export interface EmitterPort extends StartablePort {
  on(type: string, listener: unknown): void;
  off(type: string, listener: unknown): void;
  readonly threadId?: number;
}

/** The `threadId` of a `Worker` that has exited. */
const EXITED = -1;

/** Adds listeners to an emitter, and returns a function that removes them. */
function listenOn(emitter: EmitterPort, listeners: Listeners): () => void {
  const entries = Object.entries(listeners);
  for (const entry of entries) emitter.on(...entry);
  return () => {
    for (const entry of entries) emitter.off(...entry);
  };
}

/** A `Worker` or `MessagePort` of Node or Electron. An emitter builds no event for each message. */
export function emitterEndpoint(port: EmitterPort): Endpoint {
  // Node's own ports emit the message itself. Others, such as Electron's, may emit `{ data }`.
  const mayWrap = !("threadId" in port || "addEventListener" in port);
  let loss: Loss | undefined = port.threadId === EXITED ? { why: "its worker ended" } : undefined;

  return {
    listen(events) {
      let cause: unknown;
      const end = (why: string): void => {
        loss = { why, cause, isCrash: cause !== undefined };
        stop();
        events.lost(loss);
      };
      const stop = listenOn(port, {
        message(message: { data?: unknown } | undefined) {
          const frame = unpackFrame(mayWrap ? (message?.data ?? message) : message);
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
      else port.start?.();
      return stop;
    },
    post: (frame) => port.postMessage(packFrame(frame)),
    isOpen: () => !loss,
    ended: () => loss,
  };
}

/** The first frame of a caller or a server, whose detail is the name of its sender's Web Lock. */
const isGreeting = ({ kind }: Frame): boolean => kind === "hello" || kind === "serving";

/** Whether the peer on this port needs a Web Lock to learn that this page or worker has ended. */
function needsOwnLock(port: object): boolean {
  if (port === globalThis) return !("document" in globalThis);
  const isBrowser = "document" in globalThis || "importScripts" in globalThis;
  return isBrowser && /MessagePort|BroadcastChannel/.test(Object.prototype.toString.call(port));
}

/** Any frame or opener can post to a window. Opaque origins are all named "null", yet all differ. */
function isSameOrigin(window: Window, { origin, source }: MessageEvent): boolean {
  return source === window || (origin !== "null" && origin === window.origin);
}

/** A browser's `Worker`, `MessagePort`, `BroadcastChannel`, window or worker scope. */
export function webEndpoint(port: StartablePort): Endpoint {
  const isWorker = "terminate" in port;
  const window = "window" in port && "document" in port ? (port as Window) : undefined;
  let isOpen = !needsOwnLock(port);
  let ownLock: string | undefined;
  let hasSpoken = false;
  let loss: Loss | undefined;

  return {
    listen(events) {
      const listening = new AbortController();
      const watchedPeers = new Set<string>();
      const stop = (): void => {
        stopListening();
        listening.abort();
      };
      const end = (why: string): void => {
        if (listening.signal.aborted) return;
        loss = { why };
        stop();
        events.lost(loss);
      };

      const watchPeer = async (greeting: Frame, lock: string): Promise<void> => {
        const peer = `${greeting.kind} ${blockOf(greeting.id)} ${lock}`;
        if (lock === ownLock || watchedPeers.has(peer)) return;
        watchedPeers.add(peer);
        if (isWorker) watchLock(lock, listening.signal, () => end("its worker ended"));
        else if (await isLockHeld(lock)) {
          watchLock(lock, listening.signal, () => {
            watchedPeers.delete(peer);
            events.peerEnded(greeting);
          });
        } else watchedPeers.delete(peer);
      };

      const stopListening = listenTo(port, {
        message(event: MessageEvent) {
          if (window && !isSameOrigin(window, event)) return;
          const frame = unpackFrame(event.data);
          if (!frame) return;
          hasSpoken = true;
          loss = undefined;
          if (isGreeting(frame) && typeof frame.detail === "string") watchPeer(frame, frame.detail);
          events.frame(frame);
        },
        // A worker outlives an uncaught error, so an error counts only before its first frame.
        error(event: ErrorEvent) {
          if (!isWorker || hasSpoken) return;
          const cause = event.message ?? event;
          loss = { why: "its worker failed to start. See the cause", cause, isCrash: true };
          events.lost(loss);
        },
        close: () => end("its port closed"),
      });
      port.start?.();
      if (!isOpen) {
        holdOwnLock().then((name) => {
          ownLock = name;
          isOpen = true;
          events.open();
        });
      }
      return stop;
    },
    post(frame) {
      if (!isGreeting(frame)) return port.postMessage(packFrame(frame));
      // A greeting must name the lock. Both roles greet again when the lock is held.
      return isOpen && port.postMessage(packFrame({ ...frame, detail: ownLock }));
    },
    isOpen: () => isOpen,
    ended: () => loss,
  };
}
