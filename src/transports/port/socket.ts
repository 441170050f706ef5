import { readFrame, writeFrame } from "../../wire/frames-text.js";
import { type Endpoint, type Loss, listenTo } from "./endpoint.js";
import type { SocketPort } from "./port.js";

const OPEN = 1;

/** Unsent bytes beyond which no call starts and no stream is pulled. */
const HIGH_WATER = 1024 * 1024;
/** Answers that a peer may provoke beyond that, such as refusals, before it is disconnected. */
const MAX_OVERFLOW = 20_000;
/** A standard WebSocket has no event for a buffer that has drained. */
const POLL_MS = 10;

interface Socket extends SocketPort {
  readonly bufferedAmount?: number;
  /** `ws` has it. Its `close` would queue behind what the peer is not reading. */
  terminate?(): void;
  /** partysocket and its kin have these. */
  reconnect?(): void;
  readonly shouldReconnect?: boolean;
}

export interface SocketEndpoint extends Endpoint {
  /** A promise of room, if the peer is behind with its reading. */
  room(): Promise<void> | undefined;
  /** Lets go of all that wait for room. */
  giveUpWaiting(): void;
}

export function socketEndpoint(socket: Socket): SocketEndpoint {
  const canReconnect = typeof socket.reconnect === "function";
  let cause: unknown;
  let overflow = 0;
  let room: Promise<void> | undefined;
  let stopPolling: (() => void) | undefined;

  const closed = (): Loss => ({ why: "its socket closed", cause });
  const isBehind = (): boolean =>
    socket.readyState === OPEN && (socket.bufferedAmount ?? 0) > HIGH_WATER;

  const poll = (resolve: () => void): void => {
    const timer = setInterval(() => isBehind() || stopPolling?.(), POLL_MS);
    stopPolling = () => {
      clearInterval(timer);
      room = stopPolling = undefined;
      resolve();
    };
  };

  return {
    listen(events) {
      const stop = listenTo(socket, {
        message({ data }: MessageEvent) {
          const frame = readFrame(data);
          if (frame) events.frame(frame);
        },
        open() {
          cause = undefined;
          events.open();
        },
        // `ws` would end the process for an error that has no listener, and a peer can cause one.
        error(event: ErrorEvent) {
          cause = event.error;
        },
        close() {
          if (!canReconnect) stop();
          events.lost(closed());
        },
      });
      if (socket.readyState > OPEN && !canReconnect) stop();
      return stop;
    },
    post(frame) {
      if (socket.readyState !== OPEN) return;
      if (!isBehind()) overflow = 0;
      else if (frame.kind !== "call") overflow++;
      if (overflow <= MAX_OVERFLOW) socket.send(writeFrame(frame));
      else if (socket.terminate) socket.terminate();
      else socket.close();
    },
    isOpen: () => socket.readyState === OPEN,
    ended() {
      const willReconnect = canReconnect && socket.shouldReconnect !== false;
      return socket.readyState > OPEN && !willReconnect ? closed() : undefined;
    },
    room() {
      if (isBehind()) room ??= new Promise(poll);
      return room;
    },
    giveUpWaiting: () => stopPolling?.(),
  };
}
