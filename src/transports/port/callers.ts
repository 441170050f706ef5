// What a server knows about the callers on its port: the order of their ids, and whether they
// still exist. A caller is identified by the block of its ids.
import { startWatchdog, type Watchdog } from "../shared/watchdog.js";
import { blockOf } from "./call-ids.js";
import type { PortConnection } from "./connection.js";

export interface Callers {
  /**
   * Records a new call's id. It is `"repeated"` if it is not above its caller's last id, or
   * `"restarted"` if the caller has said `hello` in between, as a reloaded page of 0.2.0 does.
   */
  recordCall(id: number): "new" | "repeated" | "restarted";
  /** Handles a `hello`, and checks that the other callers of the open calls still exist. */
  greeted(id: number, openCallIds: Iterable<number>): void;
  /** Records a sign of life from the caller of this id. */
  heard(id: number): void;
  /** Stops any check that is under way. */
  stopChecking(): void;
}

/** Beyond this many callers, the oldest is forgotten, so that a peer cannot fill the memory. */
const MAX_CALLERS = 1024;

/** The interval of the pings to a caller that has probably been replaced. Five pass before it is lost. */
const REPLACED_PING_MS = 100;

export function createCallers(
  connection: PortConnection,
  onGone: (block: number) => void,
): Callers {
  const callers = new Map<number, { lastId: number; mayRestart: boolean }>();
  const unconfirmed = new Set<number>();
  let watchdog: Watchdog | undefined;

  const ping = (): void => connection.post({ kind: "ping", id: 0 });
  const stopChecking = (): void => {
    watchdog?.stop();
    unconfirmed.clear();
  };
  const onSilence = (): void => {
    for (const block of unconfirmed) onGone(block);
    stopChecking();
  };

  return {
    recordCall(id) {
      const caller = callers.get(blockOf(id));
      if (!caller) {
        callers.set(blockOf(id), { lastId: id, mayRestart: false });
        if (callers.size > MAX_CALLERS) callers.delete(callers.keys().next().value as number);
        return "new";
      }
      const isInOrder = id > caller.lastId;
      if (!isInOrder && !caller.mayRestart) return "repeated";
      caller.lastId = id;
      caller.mayRestart = false;
      return isInOrder ? "new" : "restarted";
    },
    greeted(id, openCallIds) {
      // A caller of 0.2.0 sends the id 0, so it could be any of the callers.
      for (const [block, caller] of callers) caller.mayRestart ||= !id || block === blockOf(id);
      if (!id) return;

      for (const openId of openCallIds) unconfirmed.add(blockOf(openId));
      unconfirmed.delete(blockOf(id));
      watchdog?.stop();
      if (!unconfirmed.size) return;
      // On a BroadcastChannel a second caller is normal, and the first may only be busy.
      const interval = connection.isBroadcast ? undefined : REPLACED_PING_MS;
      watchdog = startWatchdog(ping, onSilence, interval);
      ping();
    },
    heard(id) {
      if (!unconfirmed.size) return;
      unconfirmed.delete(blockOf(id));
      if (!id || !unconfirmed.size) stopChecking();
    },
    stopChecking,
  };
}
