// The errors of JetStream that the queue acts on. Any other error is a failure, and is reported.
import { type BusError, isBusError } from "../errors/bus-error.js";
import { errorAbout } from "../errors/raise.js";
import { forbidden, isViolation, type Violation } from "../transports/nats/connection.js";

// The numbers are those of `server/errors.json` in nats-server.
export const CONSUMER_NOT_FOUND = 10014;
export const STREAM_NOT_FOUND = 10059;
export const MAX_BYTES_REQUIRED = 10113;
/** A cluster has seen the message id, but has not stored a message under it. */
export const ID_IN_PROCESS = 10158;

const NO_LEADER = 10008;
const NOT_LEADER = 10009;
const MESSAGE_TOO_LARGE = 10054;
const HEADERS_TOO_LARGE = 10097;
const STREAM_OFFLINE = 10118;
const CONSUMER_OFFLINE = 10119;
const TOO_MANY_REQUESTS = 10167;

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return codes.includes((error as { code: number }).code);
}

/** Whether nothing listens on the subject. The client may call that "jetstream is not enabled". */
export function isUnanswered(error: unknown): boolean {
  return ["NoResponders", "JetStreamNotEnabled"].includes((error as Error).name);
}

/** Whether the request can succeed after a reconnect, an election or a pause. */
export function isTransient(error: unknown): boolean {
  return (
    isUnanswered(error) ||
    (error as Error).name === "TimeoutError" ||
    hasCode(error, NO_LEADER, NOT_LEADER, STREAM_OFFLINE, CONSUMER_OFFLINE, TOO_MANY_REQUESTS)
  );
}

export function isTooLarge(error: unknown): boolean {
  return hasCode(error, MESSAGE_TOO_LARGE, HEADERS_TOO_LARGE);
}

/** Returns the missing permission that caused the error, if one did. */
export function violationIn(error: unknown): Violation | undefined {
  return [error, (error as Error).cause].find(isViolation);
}

export function tooLargeFor(stream: string, name: string, cause?: unknown): BusError {
  const problem = `is larger than the max_msg_size of the stream ${stream}. Send less, or raise it`;
  return errorAbout("TOO_LARGE", name, problem, { cause });
}

/** Converts an error of the NATS client to `UNAVAILABLE`. `action` follows "could not". */
export function toBusError(name: string, action: string, cause: unknown): BusError {
  if (isBusError(cause)) return cause;
  const violation = violationIn(cause);
  if (violation) return forbidden(name, action, violation);
  const reason = isUnanswered(cause)
    ? "JetStream is off, has no leader, or is under another domain. To turn it on, start nats-server with -js"
    : `JetStream: ${JSON.stringify((cause as Error).message)}`;
  return errorAbout("UNAVAILABLE", name, `could not ${action}. ${reason}`, { cause });
}

/** Runs requests to JetStream, and converts their failure with `toBusError`. */
export async function withBusErrors<Value>(
  name: string,
  action: string,
  run: () => Promise<Value>,
): Promise<Value> {
  try {
    return await run();
  } catch (cause) {
    throw toBusError(name, action, cause);
  }
}
