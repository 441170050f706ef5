import type { ConsumerConfig } from "@nats-io/jetstream";
import type { Msg } from "@nats-io/nats-core";
import { whileConnected } from "../../transports/nats/closing.js";
import { isConnected, watchConnection } from "../../transports/nats/status.js";
import { isPassing, shared } from "../jetstream-errors.js";
import type { Source } from "../queue-stream.js";
import { createChanges } from "./condition.js";
import { createPulls } from "./pull.js";
import { isOver, type Shift } from "./state.js";

const WITHDRAW_MS = 250;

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
  /** Resolves when no command is on its way. Only while there is no room, or the worker closes. */
  runDry(): Promise<void>;
  stopWatching(): void;
}

export async function openSupply(shift: Shift, source: Source, demand: Demand): Promise<Supply> {
  const { connection, manager } = shift.streams;
  const action = `pull commands from the consumer ${source.consumer}`;
  const isActive = (): boolean => !isOver(shift) && isConnected(connection);
  let config = await source.open();
  let isDue = false;
  const changes = createChanges();

  const fill = (): void => {
    isDue = false;
    changes.notify();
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
    close: () => void pulls.withdraw(),
    reconnect: topUp,
    forbidden(violation) {
      if (violation.subject === pulls.subject) shift.report(action, violation);
    },
  });

  // Pulls are left to expire. A server with leaf nodes or gateways goes on answering one that was
  // withdrawn, and each answer uses up an attempt.
  const runDry = shared(async () => {
    const answered = changes.until(() => !pulls.asked());
    const isDry = await whileConnected(connection, answered, shift.cutOff);
    const deadline = AbortSignal.timeout(WITHDRAW_MS);
    await pulls.withdraw(deadline);
    if (isDry || !isConnected(connection)) return;
    // Server 2.9 loses a redelivery to a withdrawn pull, unless a look at the consumer clears that.
    await whileConnected(
      connection,
      manager.consumers.info(source.stream, source.consumer),
      deadline,
    );
  });

  return { config: () => config, topUp, runDry, stopWatching };
}
