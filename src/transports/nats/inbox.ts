// The client's own `request` cannot be cancelled, and builds three stack traces for each call, which
// costs over a third of a caller's time. So all replies come to the one subscription in this file.
import { createInbox, type Msg, type MsgHdrs, type NatsConnection } from "@nats-io/nats-core";
import { watchConnection } from "./connection.js";

interface Waiter {
  /** The subject that the waiter publishes to. The waiter fails if the server forbids it. */
  readonly subject: string;
  answer(message: Msg): void;
  fail(cause: unknown): void;
}

interface Inbox {
  /** Publishes a request, and returns its reply subject. */
  ask(waiter: Waiter, data: Uint8Array, headers: MsgHdrs): string;
  forget(replySubject: string): void;
}

const inboxes = new WeakMap<NatsConnection, Inbox>();

/** A new subject under the connection's inbox prefix, which is often all that an account may use. */
export function newInbox(connection: NatsConnection): string {
  const { options } = connection as { options?: { inboxPrefix?: string } };
  return createInbox(options?.inboxPrefix);
}

function openInbox(connection: NatsConnection): Inbox {
  const base = `${newInbox(connection)}.`;
  const waiters = new Map<string, Waiter>();
  let asked = 0;
  let closedBy: Error | undefined;

  const close = (cause: Error): void => {
    closedBy ??= cause;
    for (const waiter of waiters.values()) waiter.fail(closedBy);
  };
  const subscription = connection.subscribe(`${base}*`, {
    callback: (error, message) =>
      error ? close(error) : waiters.get(message.subject)?.answer(message),
  });
  subscription.closed.then(() => close(new Error("The connection closed.")));

  watchConnection(connection, {
    forbidden(violation) {
      if (violation.operation !== "publish") return;
      for (const waiter of waiters.values())
        if (waiter.subject === violation.subject) waiter.fail(violation);
    },
  });

  return {
    ask(waiter, data, headers) {
      if (closedBy) throw closedBy;
      const reply = base + ++asked;
      connection.publish(waiter.subject, data, { reply, headers });
      waiters.set(reply, waiter);
      return reply;
    },
    forget: (reply) => void waiters.delete(reply),
  };
}

export function inboxOf(connection: NatsConnection): Inbox {
  const inbox = inboxes.get(connection) ?? openInbox(connection);
  inboxes.set(connection, inbox);
  return inbox;
}
