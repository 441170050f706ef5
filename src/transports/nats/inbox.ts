// The client's own `request` cannot be given up early, and builds three stack traces for each
// call, which takes over a third of a caller's time. So replies come to one subscription here.
import { createInbox, type Msg, type MsgHdrs, type NatsConnection } from "@nats-io/nats-core";
import { watchConnection } from "./status.js";

interface Waiter {
  /** What it publishes to. It fails if the server forbids that. */
  readonly subject: string;
  answer(message: Msg): void;
  fail(cause: unknown): void;
}

interface Inbox {
  /** Publishes a request, and gives its reply subject. */
  ask(waiter: Waiter, data: Uint8Array, headers: MsgHdrs): string;
  /** Gives what else comes to a reply subject to `waiter`. */
  listen(replySubject: string, waiter: Waiter): void;
  forget(replySubject: string): void;
}

const inboxes = new WeakMap<NatsConnection, Inbox>();

/** A fresh subject under the connection's inbox prefix, which is often all that an account may use. */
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
    listen: (reply, waiter) => void waiters.set(reply, waiter),
    forget: (reply) => void waiters.delete(reply),
  };
}

export function inboxOf(connection: NatsConnection): Inbox {
  const inbox = inboxes.get(connection) ?? openInbox(connection);
  inboxes.set(connection, inbox);
  return inbox;
}
