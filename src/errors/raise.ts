import { BusError, isBusError } from "./bus-error.js";

/** A `BusError` whose message starts with the name. The quotes keep a name from forging a log line. */
export function errorAbout(
  code: string,
  name: string,
  problem: string,
  details?: { readonly data?: unknown; readonly cause?: unknown },
): BusError {
  const subject = typeof name === "string" ? JSON.stringify(name) : typeof name;
  return new BusError(code, name, `${subject} ${problem}.`, details);
}

/** Shortens a caller's text for an error message. */
export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

export function check(holds: unknown, name: string, problem: string): asserts holds {
  if (!holds) throw errorAbout("INVALID_ARGUMENT", name, problem);
}

/**
 * What a thrown value means to the caller of `name`. Another command's `BusError` is a plain
 * failure here, because this command never declared it.
 */
export function toBusError(thrown: unknown, name: string, signal?: AbortSignal): BusError {
  // Node's own APIs wrap a signal's reason in an AbortError.
  const isAbort =
    signal?.aborted && [thrown, (thrown as Error | undefined)?.cause].includes(signal.reason);
  const cause = isAbort ? signal.reason : thrown;
  if (isBusError(cause) && cause.command === name) return cause;
  return isAbort
    ? errorAbout("ABORTED", name, "was aborted", { cause })
    : errorAbout("HANDLER_FAILED", name, "failed. See the cause", { cause });
}

/** Turns the promise of `send` into that of `trySend`. */
export function toOutcome(
  sent: Promise<unknown>,
  name: string,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  return sent.then(
    (value) => ({ ok: true, value }),
    (error) => ({ ok: false, error: toBusError(error, name, signal) }),
  );
}
