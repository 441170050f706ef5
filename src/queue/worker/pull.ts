// Keeps commands coming from a consumer, through reconnects, elections and the consumer's deletion.
//
// A worker must ask only for what it can start at once, because a delivery that waits uses up an
// attempt if the worker dies. The official client's `consume` asks ahead, and repeats a whole pull
// after a reconnect. Its `fetch` subscribes for each pull, which is much slower. So this file sends
// and counts the pulls itself.
import type { ConsumerConfig } from "@nats-io/jetstream";
import { type Msg, type MsgHdrs, millis, nanos, type Subscription } from "@nats-io/nats-core";
import {
  drain,
  isConnected,
  watchConnection,
  whileConnected,
} from "../../transports/nats/connection.js";
import { newInbox } from "../../transports/nats/inbox.js";
import { isTransient } from "../jetstream-errors.js";
import { type Consumer, singleFlight } from "../queue-stream.js";
import { type Delivery, toDelivery } from "./acks.js";
import { createCondition, isStopping, type WorkerState } from "./state.js";

/** How long a pull waits at the server. It is also the longest that an idle worker takes to close. */
const PULL_EXPIRES_MS = 500;
/** How long one subscription is used for new pulls. */
const GROUP_OPEN_MS = 250;
/** How long after its last pull has expired a subscription is given up. */
const GROUP_GRACE_MS = 500;
const UNSUBSCRIBE_TIMEOUT_MS = 250;

const STATUS_EXPIRED = 408;
/** Refusals that need no operator. A later pull succeeds, or other workers get the commands. */
const ROUTINE_STATUS = /^409 (Exceeded MaxWaiting|Leadership Change|Server Shutdown)/i;

/** The pulls that share one subscription. A delivery does not say which pull it answers. */
interface PullGroup {
  readonly subscription: Subscription;
  readonly openedAt: number;
  readonly timer: ReturnType<typeof setTimeout>;
  /** How many commands may still arrive. */
  outstanding: number;
}

interface PullListener {
  /** Returns how many more commands could start now. */
  freeSlots(): number;
  onDelivery(delivery: Delivery): void;
}

export interface PullLoop {
  /** Returns the consumer's settings, as last read. Another process may have chosen them. */
  config(): ConsumerConfig;
  /** Reads the settings again, and creates the consumer if it was deleted. It never rejects. */
  refresh(): Promise<void>;
  /** Asks for more commands. Call it when a slot has become free. */
  pullMore(): void;
  /** Resolves when no command is on its way. Call it only with no free slot, or while closing. */
  drainPulls(): Promise<void>;
  stopWatching(): void;
}

export async function openPullLoop(
  state: WorkerState,
  consumer: Consumer,
  listener: PullListener,
): Promise<PullLoop> {
  const { connection, manager, settings } = state.streams;
  let { config } = await consumer.open();
  const subject = `${settings.apiPrefix}.CONSUMER.MSG.NEXT.${consumer.stream}.${consumer.name}`;
  const inbox = newInbox(connection);
  const groups = new Set<PullGroup>();
  const progress = createCondition();
  let currentGroup: PullGroup | undefined;
  let groupsOpened = 0;
  let isPullScheduled = false;

  const isActive = (): boolean => !isStopping(state) && isConnected(connection);
  const report = (cause: unknown): void =>
    state.report(`pull commands from the consumer ${consumer.name}`, cause);

  const refresh = singleFlight(async () => {
    try {
      ({ config } = await consumer.info());
    } catch (error) {
      if (isActive() || !isTransient(error)) report(error);
    }
  });

  /** Handles a pull that was refused or never answered. A `cause` is reported. */
  function onFailure(cause?: Error): void {
    if (!isActive()) return;
    if (cause) report(cause);
    refresh();
  }

  function onStatus(group: PullGroup, headers: MsgHdrs | undefined): void {
    const unanswered = Number(headers?.get("Nats-Pending-Messages"));
    if (headers?.code === STATUS_EXPIRED && unanswered > 0) {
      group.outstanding -= unanswered;
      return;
    }
    // A refused pull stays counted until its group ends, which delays the next try.
    const status = headers?.status ?? "an answer with no status";
    onFailure(ROUTINE_STATUS.test(status) ? undefined : new Error(status));
  }

  function onMessage(group: PullGroup, message: Msg): void {
    if (message.reply) {
      group.outstanding--;
      const delivery = toDelivery(consumer, message);
      if (delivery) listener.onDelivery(delivery);
      else report(new Error(`Unknown form of ack subject: ${message.reply}`));
    } else {
      onStatus(group, message.headers);
    }
    pullMore();
  }

  function openGroup(): PullGroup {
    const expire = async (): Promise<void> => {
      await closeGroup(group);
      if (group.outstanding > 0) onFailure();
    };
    const group: PullGroup = {
      subscription: connection.subscribe(`${inbox}.${++groupsOpened}`, {
        callback: (error, message) => (error ? onFailure(error) : onMessage(group, message)),
      }),
      openedAt: performance.now(),
      timer: setTimeout(expire, GROUP_OPEN_MS + PULL_EXPIRES_MS + GROUP_GRACE_MS),
      outstanding: 0,
    };
    groups.add(group);
    return group;
  }

  /** Unsubscribes. Commands that the server has already sent are delivered before this resolves. */
  async function closeGroup(group: PullGroup, deadline?: AbortSignal): Promise<void> {
    clearTimeout(group.timer);
    if (group === currentGroup) currentGroup = undefined;
    if (group.outstanding > 0) await drain(connection, [group.subscription], deadline);
    else group.subscription.unsubscribe();
    groups.delete(group);
    pullMore();
  }

  function closeAllGroups(deadline?: AbortSignal): Promise<unknown> {
    return Promise.all([...groups].map((group) => closeGroup(group, deadline)));
  }

  function countOutstanding(): number {
    let count = 0;
    for (const group of groups) count += group.outstanding;
    return count;
  }

  function pull(): void {
    isPullScheduled = false;
    progress.notify();
    const outstanding = countOutstanding();
    const batch = Math.min(listener.freeSlots() - outstanding, config.max_batch || Infinity);
    // Each pull at least doubles the count, so few pulls wait at the server, which allows only 512.
    if (batch < Math.max(outstanding, 1) || !isActive()) return;
    if (!currentGroup || performance.now() - currentGroup.openedAt > GROUP_OPEN_MS)
      currentGroup = openGroup();
    const expires = nanos(Math.min(PULL_EXPIRES_MS, millis(config.max_expires ?? 0) || Infinity));
    const reply = currentGroup.subscription.getSubject();
    connection.publish(subject, JSON.stringify({ batch, expires }), { reply });
    currentGroup.outstanding += batch;
  }

  // The pull is deferred, so that commands which end together share one pull and one socket write.
  function pullMore(): void {
    if (!isPullScheduled) Promise.resolve().then(pull);
    isPullScheduled = true;
  }

  // Pulls are left to expire. A server with leaf nodes or gateways goes on answering a pull whose
  // subscription has ended, and each such answer uses up an attempt.
  const drainPulls = singleFlight(async () => {
    const answered = progress.until(() => countOutstanding() === 0);
    const wereAnswered = await whileConnected(connection, answered, state.closeDeadline);
    const deadline = AbortSignal.timeout(UNSUBSCRIBE_TIMEOUT_MS);
    await closeAllGroups(deadline);
    if (wereAnswered || !isConnected(connection)) return;
    // Server 2.9 loses a redelivery to an abandoned pull. Reading the consumer removes such pulls.
    const cleared = manager.consumers.info(consumer.stream, consumer.name);
    await whileConnected(connection, cleared, deadline);
  });

  const stopWatching = watchConnection(connection, {
    close: () => void closeAllGroups(),
    reconnect: pullMore,
    forbidden(violation) {
      if (violation.subject === subject) report(violation);
    },
  });

  return { config: () => config, refresh, pullMore, drainPulls, stopWatching };
}
