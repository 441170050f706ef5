// The official client's `publish` is not used, for two reasons. It accepts an answer with no
// sequence as success. It also builds three stack traces for each message, a third of its work.
import { type ApiError, JetStreamApiError, type PubAck } from "@nats-io/jetstream";
import { type Msg, type NatsConnection, NoRespondersError, TimeoutError } from "@nats-io/nats-core";
import { sleep } from "../support/abort.js";
import { inboxOf } from "../transports/nats/inbox.js";
import { hasCode, ID_IN_PROCESS } from "./jetstream-errors.js";
import type { StoredMessage } from "./stored-command.js";

/** The same as the official client's timeout for JetStream. */
const TIMEOUT_MS = 5000;
const NO_RESPONDERS = 503;

/** The pauses before each repeat of a message whose id is in process: about 2.5 s in all. */
const REPEAT_AFTER_MS = [5, 20, 100, 400, 1000, 1000];

interface Destination {
  readonly connection: NatsConnection;
  readonly stream: string;
  readonly subject: string;
}

function parseAnswer(answer: Msg): Partial<PubAck & { error: ApiError }> {
  try {
    return answer.json() ?? {};
  } catch {
    return {};
  }
}

/** Accepts only the answer that names the expected stream and a sequence in it. */
function readPubAck({ stream, subject }: Destination, answer: Msg): PubAck {
  const parsed = parseAnswer(answer);
  const { error, seq = -1, duplicate = false } = parsed;
  if (error) throw new JetStreamApiError(error);
  if (answer.headers?.code === NO_RESPONDERS) throw new NoRespondersError(subject);
  if (parsed.stream === stream && Number.isInteger(seq) && seq > 0)
    return { stream, seq, duplicate };

  // A 2.10 cluster answers like this where later servers send the error. It does so even after it
  // has refused the first message with this id, for example because the stream was full.
  if (seq === 0 && duplicate) {
    const description = "the message id is known, but no message is stored under it";
    throw new JetStreamApiError({ code: 409, err_code: ID_IN_PROCESS, description });
  }
  const text = answer.headers?.hasError ? answer.headers.status : answer.string().slice(0, 200);
  throw new Error(`Unknown answer on ${subject}: ${text}`);
}

async function publishOnce(destination: Destination, message: StoredMessage): Promise<PubAck> {
  const { connection, subject } = destination;
  const inbox = inboxOf(connection);
  let replySubject = "";
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const answer = await new Promise<Msg>((answer, fail) => {
      replySubject = inbox.ask({ subject, answer, fail }, message.data, message.headers);
      timer = setTimeout(() => fail(new TimeoutError()), TIMEOUT_MS);
    });
    return readPubAck(destination, answer);
  } finally {
    clearTimeout(timer);
    inbox.forget(replySubject);
  }
}

/** Resolves once the stream has stored the message. It rejects with the client's own errors. */
export async function publish(destination: Destination, message: StoredMessage): Promise<PubAck> {
  for (let repeats = 0; ; repeats++) {
    try {
      return await publishOnce(destination, message);
    } catch (error) {
      const pause = REPEAT_AFTER_MS[repeats];
      if (pause === undefined || !hasCode(error, ID_IN_PROCESS)) throw error;
      await sleep(pause);
    }
  }
}
