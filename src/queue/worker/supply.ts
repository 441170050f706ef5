import type { ConsumerConfig } from "@nats-io/jetstream";
import type { Msg } from "@nats-io/nats-core";
import { isConnected, watchConnection } from "../../transports/nats/status.js";
import { isPassing, shared } from "../jetstream.js";
import type { Source } from "../shelf.js";
import { createPulls } from "./pulls.js";
import { isOver, type Shift } from "./shift.js";

interface Demand {
  /** How many more commands could start now. */
  room(): number;
  deliver(message: Msg): void;
}

/** Keeps commands coming from a consumer, through reconnects, elections and its deletion. */
export interface Supply {
  /** The consumer's settings, as last seen. */
  config(): ConsumerConfig;
  /** To be called when there is more room. */
  topUp(): void;
  /** Withdraws what was asked for, which stays so only while there is no room or the worker closes. */
  cancel(deadline?: AbortSignal): Promise<void>;
  stopWatching(): void;
}

export async function openSupply(shift: Shift, source: Source, demand: Demand): Promise<Supply> {
  const { connection } = shift.streams;
  const action = `pull commands from the consumer ${source.consumer}`;
  const isActive = (): boolean => !isOver(shift) && isConnected(connection);
  let config = await source.open();
  let isDue = false;

  const fill = (): void => {
    isDue = false;
    if (isActive()) pulls.fill(demand.room(), config);
  };

  // Deferred, so that commands which end together share one pull, and one write with their verdicts.
  const topUp = (): void => {
    if (!isDue) Promise.resolve().then(fill);
    isDue = true;
  };

  const reopen = shared(async () => {
    try {
      config = await source.open();
    } catch (error) {
      if (isActive() || !isPassing(error)) shift.report(action, error);
    }
  });

  const pulls = createPulls(shift.streams, source, {
    deliver(message) {
      demand.deliver(message);
      topUp();
    },
    freed: topUp,
    failed(reason) {
      if (!isActive()) return;
      if (reason) shift.report(action, reason);
      reopen();
    },
  });

  const stopWatching = watchConnection(connection, {
    // The server may keep those pulls, and would answer them once the client subscribed again.
    disconnect: () => void pulls.cancel(),
    close: () => void pulls.cancel(),
    reconnect: topUp,
    forbidden(violation) {
      if (violation.subject === pulls.subject) shift.report(action, violation);
    },
  });

  return { config: () => config, topUp, cancel: pulls.cancel, stopWatching };
}
