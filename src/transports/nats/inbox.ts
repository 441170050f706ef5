// The client's own `request` cannot be given up early, and builds three stack traces for each
// call, which takes over a third of a caller's time. So replies come to one subscription here.
import { createInbox, type Msg, type MsgHdrs, type NatsConnection } from "@nats-io/nats-core";

interface Waiter {
  readonly subject: string;
  answer(message: Msg): void;
  fail(cause: unknown): void;
}

interface Inbox {
  /** Publishes a request, and gives its reply subject. */
  ask(waiter: Waiter, data: Uint8Array, headers: MsgHdrs): string;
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

  const failAll = (cause: unknown, subject?: string): void => {
    for (const waiter of waiters.values())
      if (waiter.subject === (subject ?? waiter.subject)) waiter.fail(cause);
  };

  const subscription = connection.subscribe(`${base}*`, {
    callback: (error, message) =>
      void (error ? failAll(error) : waiters.get(message.subject)?.answer(message)),
  });
  subscription.closed.then((cause) => failAll(cause ?? new Error("The connection closed.")));

  // The server reports a forbidden subject to the connection, not to the reply subject.
  const watchPermissions = async (): Promise<void> => {
    for await (const status of connection.status()) {
      const error =
        status.type === "error" ? (status.error as { operation?: string; subject?: string }) : {};
      if (error.operation === "publish") failAll(error, error.subject);
    }
  };
  watchPermissions();

  return {
    ask(waiter, data, headers) {
      if (subscription.isClosed())
        throw new Error("The connection is closed, or may not subscribe to its inbox.");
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
