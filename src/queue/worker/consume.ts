import { type Msg, millis } from "@nats-io/nats-core";
import { watchConnection } from "../../transports/nats/status.js";
import { beforeDeadline } from "../../transports/shared/closable.js";
import type { Source } from "../queue-stream.js";
import { createVerdicts, type Verdict } from "./acks.js";
import { createChanges } from "./condition.js";
import { type Delivery, toDelivery } from "./delivery.js";
import { type Shift, waitUpTo } from "./state.js";
import { openSupply } from "./supply.js";

/** What commands that were cut off get to go back to the queue, and the server to confirm it. */
const HAND_BACK_MS = 350;

/** The least that `alone` waits for other commands. Longer ones must not stop a worker for good. */
const PATIENCE_MS = 5000;

/** What the handling of one delivery can ask for. */
export interface Intake {
  /** Runs `task` while the other deliveries wait or have ended, and no new one is taken. */
  alone<Value>(task: () => Promise<Value>): Promise<Value>;
  /** In a closing worker, resolves when a command that it returns cannot come straight back. */
  runDry(): Promise<void>;
}

/** Must settle soon after the shift is cut off. After a throw, `ackWait` brings the command back. */
export type Handle = (delivery: Delivery, intake: Intake) => Promise<Verdict>;

/** Gives a consumer's commands to `handle`, `capacity` at a time. It resolves once that has begun. */
export async function startIntake(
  shift: Shift,
  source: Source,
  capacity: number,
  handle: Handle,
): Promise<void> {
  const { connection, settings } = shift.streams;
  const verdicts = createVerdicts(connection);
  const held = new Map<string, Delivery>();
  const changes = createChanges();
  let wantingAlone = 0;
  let turn: Promise<unknown> = Promise.resolve();

  const settle = async (delivery: Delivery): Promise<void> => {
    held.set(delivery.key, delivery);
    try {
      const verdict = await handle(delivery, intake);
      // First, so that the pull goes out in the same write as the verdict.
      supply.topUp();
      if (held.has(delivery.key)) verdicts.send(delivery, verdict);
    } catch (error) {
      shift.report(`settle ${JSON.stringify(delivery.name)}`, error);
      supply.topUp();
    }
    held.delete(delivery.key);
    changes.notify();
  };

  const deliver = (message: Msg): void => {
    const delivery = toDelivery(source, message);
    // After an outage, the server delivers again what is still running here, or has just ended.
    const running = held.get(delivery.key);
    if (running) running.replyTo = delivery.replyTo;
    else if (verdicts.isDone(delivery)) verdicts.send(delivery, "done");
    else settle(delivery);
  };

  const room = (): number => (wantingAlone ? 0 : capacity - held.size);
  const supply = await openSupply(shift, source, { room, deliver });
  const ackWait = millis(supply.config().ack_wait ?? 0) || settings.ackWait;

  const alone: Intake["alone"] = (task) => {
    wantingAlone++;
    changes.notify();
    const outcome = turn.then(async () => {
      await supply.runDry();
      const idle = changes.until(() => held.size <= wantingAlone);
      await waitUpTo(Math.max(ackWait, PATIENCE_MS), shift.cutOff, idle);
      return task();
    });
    const leave = (): number => wantingAlone--;
    turn = outcome.then(leave, leave);
    return outcome;
  };

  const intake = { alone, runDry: supply.runDry };

  const keepAlive = (): void => held.forEach(verdicts.keepAlive);
  const timer = setInterval(keepAlive, ackWait / 3);
  const ownAcks = `.${source.stream}.${source.consumer}.`;
  const stopWatching = watchConnection(connection, {
    reconnect() {
      verdicts.resend();
      keepAlive();
    },
    close: () => clearInterval(timer),
    forbidden(violation) {
      const { subject } = violation;
      if (subject.startsWith("$JS.ACK.") && subject.includes(ownAcks))
        shift.report("acknowledge a command", violation);
    },
  });
  supply.topUp();

  shift.onClose(async () => {
    const { cutOff } = shift;
    await supply.runDry();
    const idle = changes.until(() => !held.size);
    if (await beforeDeadline(cutOff, idle)) await verdicts.confirm(cutOff);
    if (cutOff.aborted) {
      await beforeDeadline(AbortSignal.timeout(HAND_BACK_MS), idle);
      for (const delivery of held.values()) verdicts.send(delivery, 0);
      held.clear();
      await verdicts.confirm(AbortSignal.timeout(HAND_BACK_MS));
    }
    clearInterval(timer);
    stopWatching();
    supply.stopWatching();
  });
}
