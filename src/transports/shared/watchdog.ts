import { HEARTBEAT, SILENT_BEATS } from "../../wire/frames-flow.js";

/** Notices a peer that has gone silent. */
export interface Watchdog {
  /** Notes a sign of life. It touches no timer, so call it for every message. */
  heard(): void;
  stop(): void;
}

/**
 * Calls `beat` at every heartbeat, and `lost` once if nothing is heard for too long. It counts
 * beats and not time, so a pause of this process is not taken for the peer's silence.
 */
export function startWatchdog(beat: () => void, lost: () => void): Watchdog {
  let silentBeats = 0;
  const stop = (): void => clearInterval(timer);
  const timer = setInterval(() => {
    if (silentBeats++ < SILENT_BEATS) return beat();
    stop();
    lost();
  }, HEARTBEAT);
  return {
    heard() {
      silentBeats = 0;
    },
    stop,
  };
}
