// The endpoint for a WebSocket, with its heartbeat and its limit on unsent data.
import type { Frame } from "../../wire/frames.js";
import { LARGE_MESSAGE } from "../../wire/frames-flow.js";
import { readFrame, writeFrame } from "../../wire/frames-text.js";
import {
  type Endpoint,
  type Loss,
  listenTo,
  type PortEvents,
  type SocketPort,
} from "./endpoint.js";
import { createHeartbeat } from "./heartbeat.js";

const OPEN = 1;
/** The close code for a message that is over the receiver's limit. */
const MESSAGE_TOO_BIG = 1009;

/** While more bytes than this are unsent, no call starts and no stream is read. */
const HIGH_WATER = 1024 * 1024;
/** How many more frames, such as refusals, a peer may then cause before it is disconnected. */
const MAX_OVERFLOW = 20_000;
/** A standard WebSocket has no event for a buffer that has drained, so it is polled. */
const POLL_MS = 10;

interface Socket extends SocketPort {
  readonly bufferedAmount?: number;
  /** `ws` has this. Its `close` would wait behind the data that the peer is not reading. */
  terminate?(): void;
  /** Sockets that reconnect, such as partysocket's, have these two. */
  reconnect?(): void;
  readonly shouldReconnect?: boolean;
}

export interface SocketEndpoint extends Endpoint {
  countCalls(change: 1 | -1): void;
  room(): Promise<void> | undefined;
}

function lossOnClose({ code, reason }: Partial<CloseEvent>, cause: unknown): Loss {
  // When `ws` itself refuses a message, its error says so, but its close code does not.
  const isTooLarge =
    code === MESSAGE_TOO_BIG ||
    (cause as { code?: unknown } | undefined)?.code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH";
  const why = isTooLarge
    ? "its socket closed, because a message was too large for the receiver (close code 1009)"
    : "its socket closed";
  const data = code === undefined ? undefined : { closeCode: code, closeReason: reason ?? "" };
  return { why, cause, data };
}

/** `ping` must send a ping and never throw. */
export function socketEndpoint(socket: Socket, ping: () => void): SocketEndpoint {
  const canReconnect = typeof socket.reconnect === "function";
  let listener: PortEvents | undefined;
  let lastError: unknown;
  let lastClose: Loss | undefined;
  let calls = 0;
  let overflow = 0;
  let room: Promise<void> | undefined;
  let stopWaitingForRoom: (() => void) | undefined;

  const willReconnect = (): boolean => canReconnect && socket.shouldReconnect !== false;
  const isBehind = (): boolean =>
    socket.readyState === OPEN && (socket.bufferedAmount ?? 0) > HIGH_WATER;

  const checkRoom = (): void => {
    if (room && !isBehind()) stopWaitingForRoom?.();
  };
  const waitForRoom = (resolve: () => void): void => {
    const timer = setInterval(checkRoom, POLL_MS);
    stopWaitingForRoom = () => {
      clearInterval(timer);
      room = undefined;
      stopWaitingForRoom = undefined;
      resolve();
    };
  };

  const send = (frame: Frame): void => {
    const text = writeFrame(frame);
    if (text.length > LARGE_MESSAGE)
      socket.send(writeFrame({ kind: "large", id: 0, detail: text.length }));
    socket.send(text);
  };

  const onSilence = (): void => {
    heartbeat.stop();
    listener?.lost({ why: "the other end went silent" });
    // A line that dies without a close event would otherwise never be replaced.
    if (willReconnect() && socket.readyState === OPEN) socket.reconnect?.();
  };
  const heartbeat = createHeartbeat(socket, ping, onSilence);

  return {
    listen(events) {
      listener = events;
      const stopListening = listenTo(socket, {
        message({ data }: MessageEvent) {
          const frame = readFrame(data);
          if (!frame) return;
          heartbeat.heard(frame);
          // In a hidden tab the polling timer is slow, but credits still arrive at once.
          checkRoom();
          events.frame(frame);
        },
        open() {
          lastError = undefined;
          lastClose = undefined;
          events.open();
        },
        // `ws` ends the process if an error has no listener, and a peer can cause an error.
        error(event: ErrorEvent) {
          lastError = event.error;
        },
        close(event: CloseEvent | undefined) {
          lastClose = lossOnClose(event ?? {}, lastError);
          if (canReconnect) heartbeat.stop();
          else stop();
          events.lost(lastClose);
        },
      });
      const stop = (): void => {
        stopListening();
        heartbeat.stop();
      };
      if (socket.readyState > OPEN && !canReconnect) stop();
      return stop;
    },
    post(frame) {
      if (socket.readyState !== OPEN) return;
      // Calls with short deadlines would otherwise never last long enough to find a dead line.
      if (canReconnect && frame.kind === "call") heartbeat.expectFrame();
      if (!isBehind()) overflow = 0;
      else if (frame.kind !== "call") overflow++;
      if (overflow <= MAX_OVERFLOW) send(frame);
      else if (socket.terminate) socket.terminate();
      else socket.close();
    },
    isOpen: () => socket.readyState === OPEN,
    ended() {
      if (socket.readyState <= OPEN || willReconnect()) return undefined;
      return lastClose ?? lossOnClose({}, lastError);
    },
    countCalls(change) {
      calls += change;
      heartbeat.setHasCalls(calls > 0);
      if (!calls) stopWaitingForRoom?.();
    },
    room() {
      if (isBehind()) room ??= new Promise(waitForRoom);
      return room;
    },
  };
}
