import { isBusError } from "../errors/bus-error.js";
import { errorAbout, toBusError } from "../errors/raise.js";
import { type OnError, report } from "../errors/report.js";
import { retryAfterOf } from "../support/backoff.js";
import { type Reply, replyWith } from "../wire/reply.js";

const ECHOED_LENGTH = 200;

/** Codes whose own message may describe the inside of the process, and what is said instead. */
const PUBLIC_PROBLEMS = new Map([
  ["NO_HANDLER", "has no handler. Check the name"],
  ["HANDLER_FAILED", "failed. See the server's log"],
  ["INVALID_RESULT", "gave an invalid result. See the server's log"],
  ["UNAVAILABLE", "is unavailable. Try again later"],
  ["TIMEOUT", "timed out. Try again later"],
  ["ABORTED", "was aborted"],
]);

/** Mistakes in the server's own code, which to a caller are plain failures. */
const SERVER_FAULTS = ["INVALID_ARGUMENT", "DUPLICATE_HANDLER"];

// A cause is kept outside its reply, so that no encoder can send it to a caller.
const causes = new WeakMap<Reply, unknown>();

/** What was really thrown behind a failed reply of `dispatch` or `refuse`. For operators only. */
export function causeOf(reply: Reply): unknown {
  return causes.get(reply);
}

interface Failure {
  readonly thrown: unknown;
  /** The command that ran. */
  readonly name: string;
  /** What the caller asked for, which is all that a generic message repeats. */
  readonly requested?: string;
  readonly signal?: AbortSignal | undefined;
}

/** Makes a reply that is safe to send. A failure whose details it hides goes to `onError`. */
export function safeReply(
  { thrown, name, requested = name, signal }: Failure,
  onError: OnError | undefined,
): Reply {
  const error = toBusError(thrown, name, signal);
  const code = SERVER_FAULTS.includes(error.code) ? "HANDLER_FAILED" : error.code;
  if (code === "HANDLER_FAILED" || code === "INVALID_RESULT") report(onError, thrown, name);
  const problem = PUBLIC_PROBLEMS.get(code);
  const retryAfter = isBusError(thrown) ? retryAfterOf(thrown) : undefined;
  const data = retryAfter === undefined ? undefined : { retryAfter };
  const told = problem
    ? errorAbout(code, requested.slice(0, ECHOED_LENGTH), problem, { data })
    : error;
  const reply = replyWith(told);
  causes.set(reply, thrown);
  return reply;
}
