// Passes a consumer's deliveries to a handler, a limited number at a time. It keeps each command alive
// on the server while the handler runs, and then sends the handler's answer.
import { millis } from "@nats-io/nats-core";
import { errorAbout } from "../../errors/raise.js";
import { isConnected, watchConnection } from "../../transports/nats/connection.js";
import { beforeDeadline } from "../../transports/shared/closable.js";
import type { Consumer } from "../queue-stream.js";
import { ACK, type Ack, createAcks, type Delivery, nak } from "./acks.js";
import { openPullLoop } from "./pull.js";
import { createCondition, pause, type WorkerState } from "./state.js";

/** After the deadline of `close`: the time for handlers to answer, and again for the server to confirm. */
const AFTER_DEADLINE_MS = 350;

/** `runAlone` waits at least this long for other commands. Longer ones must not stop the worker. */
const MIN_WAIT_FOR_OTHERS_MS = 5000;

/** Keep-alives are this frequent even under a long `ackWait`, which an operator may shorten. */
const KEEP_ALIVE_MS = 250;
const REFRESH_EVERY_MS = 1000;

/** What a handler can ask of the loop that called it. */
export interface ConsumeLoop {
  /** Runs `task` after the other deliveries have ended, and pulls no new one until it ends. */
  runAlone<Value>(task: () => Promise<Value>): Promise<Value>;
  /** In a closing worker, resolves when a returned command can no longer come straight back. */
  drainPulls(): Promise<void>;
}

/** It must settle soon after `closeDeadline`. If it throws, `ackWait` brings the command back. */
export type DeliveryHandler = (delivery: Delivery, loop: ConsumeLoop) => Promise<Ack>;

/** Resolves once consuming has begun. It goes on until the worker closes. */
export async function consume(
  state: WorkerState,
  consumer: Consumer,
  concurrency: number,
  handle: DeliveryHandler,
): Promise<void> {
  const { connection, settings } = state.streams;
  /** The deliveries that are being handled, oldest first. */
  const active = new Map<string, Delivery>();
  const progress = createCondition();
  let waitingToRunAlone = 0;
  let lastRunAlone: Promise<unknown> = Promise.resolve();

  const freeSlots = (): number => (waitingToRunAlone ? 0 : concurrency - active.size);
  const pulls = await openPullLoop(state, consumer, { freeSlots, onDelivery });
  const ackWait = (): number => millis(pulls.config().ack_wait ?? 0) || settings.ackWait;
  const acks = createAcks(connection, ackWait);
  const loop: ConsumeLoop = { runAlone, drainPulls: pulls.drainPulls };

  function onDelivery(delivery: Delivery): void {
    acks.delayedNaks.cancel(delivery.key);
    // After an outage, the server delivers again what is still running here, or has just ended.
    const running = active.get(delivery.key);
    if (running) running.ackSubject = delivery.ackSubject;
    else if (acks.isFinished(delivery)) acks.send(delivery, ACK);
    else handleAndAnswer(delivery);
  }

  async function handleAndAnswer(delivery: Delivery): Promise<void> {
    active.set(delivery.key, delivery);
    let ack: Ack | undefined;
    try {
      ack = await handle(delivery, loop);
    } catch (error) {
      state.report(`settle ${JSON.stringify(delivery.name)}`, error);
    }
    // The pull is scheduled first, so that it goes out in the same socket write as the answer.
    pulls.pullMore();
    // The delivery is no longer active if `close` has already answered for it.
    if (active.delete(delivery.key) && ack) answer(delivery, ack);
    progress.notify();
  }

  function answer(delivery: Delivery, ack: Ack): void {
    acks.send(delivery, ack);
    if (ack.type !== "ack" || !connection.isClosed()) return;
    const action = `acknowledge ${JSON.stringify(delivery.name)}`;
    const problem = `could not ${action}, so that command will run again. The connection is closed: await the worker's close before you close it`;
    state.report(action, errorAbout("UNAVAILABLE", consumer.stream, problem));
  }

  function runAlone<Value>(task: () => Promise<Value>): Promise<Value> {
    waitingToRunAlone++;
    progress.notify();
    const outcome = lastRunAlone.then(async () => {
      await pulls.drainPulls();
      await Promise.race([
        progress.until(() => active.size <= waitingToRunAlone),
        pause(Math.max(ackWait(), MIN_WAIT_FOR_OTHERS_MS), state.closeDeadline),
      ]);
      return task();
    });
    const leave = (): number => waitingToRunAlone--;
    lastRunAlone = outcome.then(leave, leave);
    return outcome;
  }

  let keepAliveTimer: ReturnType<typeof setTimeout> | undefined;
  let oldestAtLastTick: Delivery | undefined;
  let refreshedAt = -Infinity;

  function keepAlive(): void {
    active.forEach(acks.keepAlive);
    const [oldest] = active.values();
    const dependsOnAckWait = (oldest && oldest === oldestAtLastTick) || acks.delayedNaks.isTiming();
    oldestAtLastTick = oldest;
    if (dependsOnAckWait && performance.now() - refreshedAt > REFRESH_EVERY_MS) refreshAckWait();
    // With many commands the interval grows, to keep to about 1,000 keep-alives a second.
    const interval = Math.min(Math.max(KEEP_ALIVE_MS, active.size), ackWait() / 3);
    clearTimeout(keepAliveTimer);
    keepAliveTimer = setTimeout(keepAlive, interval);
  }

  async function refreshAckWait(): Promise<void> {
    if (!isConnected(connection) || state.closing.aborted) return;
    refreshedAt = performance.now();
    const before = ackWait();
    await pulls.refresh();
    // The server shortens each delayed NAK by as much, so those commands may be running already.
    if (ackWait() < before) acks.delayedNaks.stopTiming();
  }

  const ownAcks = `.${consumer.stream}.${consumer.name}.`;
  const stopWatching = watchConnection(connection, {
    // During an outage the server may deliver a waiting command to another worker.
    disconnect: acks.delayedNaks.stopTiming,
    reconnect() {
      acks.delayedNaks.stopTiming();
      acks.resend();
      keepAlive();
    },
    close() {
      clearTimeout(keepAliveTimer);
      acks.delayedNaks.stopTiming();
    },
    forbidden(violation) {
      const { subject } = violation;
      if (subject.startsWith("$JS.ACK.") && subject.includes(ownAcks))
        state.report("acknowledge a command", violation);
    },
  });

  async function finish(): Promise<void> {
    const { closeDeadline } = state;
    await pulls.drainPulls();
    const idle = progress.until(() => active.size === 0);
    if (await beforeDeadline(closeDeadline, idle)) {
      acks.delayedNaks.handOver();
      await acks.confirm(closeDeadline);
    }
    if (closeDeadline.aborted) {
      await beforeDeadline(AbortSignal.timeout(AFTER_DEADLINE_MS), idle);
      for (const delivery of active.values()) acks.send(delivery, nak());
      active.clear();
      acks.delayedNaks.handOver();
      await acks.confirm(AbortSignal.timeout(AFTER_DEADLINE_MS));
    }
    clearTimeout(keepAliveTimer);
    stopWatching();
    pulls.stopWatching();
  }

  keepAlive();
  pulls.pullMore();
  state.onClose(finish);
}
