// The client's own readers ask ahead, and repeat a whole pull after a reconnect. A worker must ask
// only for what it can start at once, since a delivery that waited would use up an attempt if the
// worker died. So pulls are sent and counted here.
import type { ConsumerConfig } from "@nats-io/jetstream";
import { type Msg, millis, nanos, type Subscription } from "@nats-io/nats-core";
import { drain } from "../../transports/nats/closing.js";
import { newInbox } from "../../transports/nats/inbox.js";
import type { Source } from "../queue-stream.js";
import type { Streams } from "../streams.js";

/** Also the longest that an idle worker takes to close. */
const PULL_MS = 500;
/** How long one subscription takes new pulls. */
const ROUND_MS = 250;
/** How long after its last pull has expired a subscription is given up. */
const SLACK_MS = 500;
const EXPIRED = 408;

/** The pulls that share a subscription. Nothing else tells which pull a command answers. */
interface Round {
  readonly subscription: Subscription;
  readonly openedAt: number;
  readonly timer: ReturnType<typeof setTimeout>;
  /** How many commands may still come. */
  asked: number;
}

interface Listener {
  deliver(message: Msg): void;
  /** Fewer commands are on their way than before. */
  freed(): void;
  /** The server refused a pull, or, with no reason given, never answered. */
  failed(reason?: Error): void;
}

export interface Pulls {
  readonly subject: string;
  /** Asks for more, so that up to `room` commands are on their way. */
  fill(room: number, limits: ConsumerConfig): void;
  /** How many commands may still come. */
  asked(): number;
  /** Unsubscribes. What the server had already sent is delivered before this resolves. */
  withdraw(deadline?: AbortSignal): Promise<void>;
}

export function createPulls(
  { connection, settings }: Streams,
  { stream, consumer }: Source,
  listener: Listener,
): Pulls {
  const subject = `${settings.apiPrefix}.CONSUMER.MSG.NEXT.${stream}.${consumer}`;
  const inbox = newInbox(connection);
  const rounds = new Set<Round>();
  let current: Round | undefined;
  let opened = 0;

  const hear = (round: Round, message: Msg): void => {
    if (message.reply) {
      round.asked--;
      listener.deliver(message);
    } else if (message.headers?.code === EXPIRED) {
      round.asked -= Number(message.headers.get("Nats-Pending-Messages"));
      listener.freed();
    } else {
      // Its count stands until the round ends, which spaces the next try.
      listener.failed(new Error(message.headers?.status));
    }
  };

  const end = async (round: Round, deadline?: AbortSignal): Promise<void> => {
    clearTimeout(round.timer);
    if (round === current) current = undefined;
    if (round.asked > 0) await drain(connection, [round.subscription], deadline);
    else round.subscription.unsubscribe();
    rounds.delete(round);
    listener.freed();
  };

  const expire = async (round: Round): Promise<void> => {
    await end(round);
    if (round.asked > 0) listener.failed();
  };

  const open = (): Round => {
    const round: Round = {
      subscription: connection.subscribe(`${inbox}.${++opened}`, {
        callback: (error, message) => (error ? listener.failed(error) : hear(round, message)),
      }),
      openedAt: performance.now(),
      timer: setTimeout(() => expire(round), ROUND_MS + PULL_MS + SLACK_MS),
      asked: 0,
    };
    rounds.add(round);
    return round;
  };

  const countAsked = (): number => {
    let asked = 0;
    for (const round of rounds) asked += round.asked;
    return asked;
  };

  return {
    subject,
    asked: countAsked,
    fill(room, { max_batch, max_expires }) {
      const asked = countAsked();
      const batch = Math.min(room - asked, max_batch || Infinity);
      // Each pull at least doubles the count, so few wait at the server, which takes only 512.
      if (batch < Math.max(asked, 1)) return;
      if (!current || performance.now() - current.openedAt > ROUND_MS) current = open();
      const expires = nanos(Math.min(PULL_MS, millis(max_expires ?? 0) || PULL_MS));
      const reply = current.subscription.getSubject();
      connection.publish(subject, JSON.stringify({ batch, expires }), { reply });
      current.asked += batch;
    },
    async withdraw(deadline) {
      await Promise.all([...rounds].map((round) => end(round, deadline)));
    },
  };
}
