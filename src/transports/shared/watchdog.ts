import { HEARTBEAT, SILENT_BEATS } from "../../wire/frames-flow.js";

/** Notices a peer that has gone silent. */
export interface Watchdog {
  /**
   * Records a sign of life. It touches no timer, so call it for every message. `extraBeats` allows
   * a longer silence before the next sign.
   */
  heard(extraBeats?: number): void;
  stop(): void;
}

/**
 * Calls `beat` at every interval, and `lost` once if nothing is heard for too long. The watchdog
 * counts beats and not time, so a pause of this process does not count as the peer's silence.
 */
export function startWatchdog(beat: () => void, lost: () => void, interval = HEARTBEAT): Watchdog {
  let beatsLeft = SILENT_BEATS;
  const stop = (): void => clearInterval(timer);
  const timer = setInterval(() => {
    if (beatsLeft-- > 0) return beat();
    stop();
    lost();
  }, interval);
  return {
    heard(extraBeats = 0) {
      beatsLeft = SILENT_BEATS + extraBeats;
    },
    stop,
  };
}
