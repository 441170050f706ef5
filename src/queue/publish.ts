// The client's own `publish` builds three stack traces for each message, a third of all its work.
import { type ApiError, JetStreamApiError, type PubAck } from "@nats-io/jetstream";
import { type Msg, type NatsConnection, NoRespondersError, TimeoutError } from "@nats-io/nats-core";
import { inboxOf } from "../transports/nats/inbox.js";
import type { Stamped } from "./stored-command.js";

/** As long as the client waits for JetStream. */
const ANSWER_MS = 5000;
const NO_RESPONDERS = 503;

function receiptIn(subject: string, answer: Msg): PubAck {
  if (answer.headers?.code === NO_RESPONDERS) throw new NoRespondersError(subject);
  const { error, stream, seq, duplicate = false } = answer.json<PubAck & { error?: ApiError }>();
  if (error) throw new JetStreamApiError(error);
  if (!stream) throw new Error(`Something other than a stream answers on ${subject}`);
  return { stream, seq, duplicate };
}

/** Resolves once a stream has stored the message. It rejects with the client's own errors. */
export async function publish(
  connection: NatsConnection,
  subject: string,
  { data, headers }: Stamped,
): Promise<PubAck> {
  const inbox = inboxOf(connection);
  let reply = "";
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const answer = await new Promise<Msg>((answer, fail) => {
      reply = inbox.ask({ subject, answer, fail }, data, headers);
      timer = setTimeout(() => fail(new TimeoutError()), ANSWER_MS);
    });
    return receiptIn(subject, answer);
  } finally {
    clearTimeout(timer);
    inbox.forget(reply);
  }
}
