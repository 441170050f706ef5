// What the JetStream client throws, and what it means.
import { type BusError, isBusError } from "../errors/bus-error.js";
import { errorAbout } from "../errors/raise.js";
import { forbidden } from "../transports/nats/permissions.js";
import { isViolation, type Violation } from "../transports/nats/status.js";

export const STREAM_NOT_FOUND = 10059;
export const CONSUMER_NOT_FOUND = 10014;
const NO_LEADER = 10008;

export const codeOf = (error: unknown): unknown => (error as { code?: unknown }).code;

/** Whether nothing listens on the subject, which the client may call "jetstream is not enabled". */
export const isUnanswered = (error: unknown): boolean =>
  ["NoResponders", "JetStreamNotEnabled"].includes((error as Error).name);

/** Whether a reconnect or an election would cure it. */
export const isPassing = (error: unknown): boolean =>
  isUnanswered(error) || (error as Error).name === "TimeoutError" || codeOf(error) === NO_LEADER;

export const violationIn = (error: unknown): Violation | undefined =>
  [error, (error as Error).cause].find(isViolation);

/** The `UNAVAILABLE` for what the client threw. `action` follows "could not". */
export function failureTo(name: string, action: string, cause: unknown): BusError {
  if (isBusError(cause)) return cause;
  const violation = violationIn(cause);
  if (violation) return forbidden(name, action, violation);
  const reason = isUnanswered(cause)
    ? "JetStream is off, has no leader, or is under another domain"
    : `JetStream: ${JSON.stringify((cause as Error).message)}`;
  return errorAbout("UNAVAILABLE", name, `could not ${action}. ${reason}`, { cause });
}

export async function onJetStream<Value>(
  name: string,
  action: string,
  run: () => Promise<Value>,
): Promise<Value> {
  try {
    return await run();
  } catch (cause) {
    throw failureTo(name, action, cause);
  }
}

/** Finds a stream or consumer, or creates it where JetStream answers with the code `missing`. */
export async function findOrCreate<Info>(
  find: () => Promise<Info>,
  missing: number,
  create: () => Promise<Info>,
): Promise<Info> {
  try {
    return await find();
  } catch (error) {
    if (codeOf(error) !== missing) throw error;
  }
  // The server may refuse a creation that races with another process's, which has then made it.
  return create().catch((refusal) => find().catch(() => Promise.reject(refusal)));
}

/** Lets the calls that come while `run` is under way share its outcome. */
export function shared<Value>(run: () => Promise<Value>): () => Promise<Value> {
  let running: Promise<Value> | undefined;
  return () => {
    running ??= run().finally(() => {
      running = undefined;
    });
    return running;
  };
}
