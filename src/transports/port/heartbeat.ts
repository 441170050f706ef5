import type { Frame } from "../../wire/frames.js";
import { LENGTH_PER_BEAT } from "../../wire/frames-flow.js";
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";

/** The most extra heartbeats that a peer can get by announcing a large message. */
const MAX_EXTRA_BEATS = 4096;

/** Pings a socket's peer while a call is open or a large message is arriving, and notices its silence. */
export interface Heartbeat {
  setHasCalls(hasCalls: boolean): void;
  /** Keeps the heartbeat going until the next frame arrives, even if every call is aborted first. */
  expectFrame(): void;
  heard(frame: Frame): void;
  stop(): void;
}

export function createHeartbeat(
  socket: { readonly bufferedAmount?: number },
  ping: () => void,
  onSilence: () => void,
): Heartbeat {
  let hasCalls = false;
  let isExpectingFrame = false;
  let isReceivingLarge = false;
  let unsentBytes = 0;
  let watchdog: Watchdog | undefined;

  const beat = (): void => {
    // A send buffer that shrinks shows that the peer is reading, even if it has sent nothing.
    const before = unsentBytes;
    unsentBytes = socket.bufferedAmount ?? 0;
    if (unsentBytes < before && !isReceivingLarge) watchdog?.heard();
    ping();
  };
  const update = (): void => {
    if (hasCalls || isExpectingFrame || isReceivingLarge)
      watchdog ??= startWatchdog(beat, onSilence);
    else stop();
  };
  const stop = (): void => {
    watchdog?.stop();
    watchdog = undefined;
    isExpectingFrame = false;
    isReceivingLarge = false;
    unsentBytes = 0;
  };

  return {
    stop,
    setHasCalls(value) {
      hasCalls = value;
      update();
    },
    expectFrame() {
      isExpectingFrame = true;
    },
    // No frame can overtake a large message. So its receiver waits longer, and sends the pings
    // that show its sender that the line is alive.
    heard({ kind, detail }) {
      const length = kind === "large" && typeof detail === "number" ? detail : 0;
      isExpectingFrame = false;
      isReceivingLarge = length > 0;
      update();
      watchdog?.heard(Math.min(Math.ceil(length / LENGTH_PER_BEAT), MAX_EXTRA_BEATS));
    },
  };
}
