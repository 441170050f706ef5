import { check } from "../errors/raise.js";
import { type MediaType, RICH } from "./format.js";
import type { Reply } from "./reply.js";

/** The HTTP status, from 400 to 599, of each declared error code. A code that is not listed has 422. */
export type DeclaredStatuses = { readonly [code: string]: number | undefined };

const DECLARED_ERROR = 422;
export const WRONG_METHOD = 405;
export const WRONG_MEDIA_TYPE = 415;

/** Every built-in code that a gateway can answer with. */
export const BUILT_IN_STATUSES: ReadonlyMap<string, number> = new Map([
  ["BAD_REQUEST", 400],
  ["INVALID_PAYLOAD", 400],
  ["NO_HANDLER", 404],
  ["TOO_LARGE", 413],
  // 499 is the usual status in logs for a client that has disconnected.
  ["ABORTED", 499],
  ["HANDLER_FAILED", 500],
  ["INVALID_RESULT", 500],
  ["UNAVAILABLE", 503],
  ["TIMEOUT", 504],
]);

export const isFailureStatus = (status: number): boolean =>
  Number.isInteger(status) && status >= 400 && status <= 599;

/** Checks the `status` option, and returns it as a table. */
export function readStatuses(
  owner: string,
  statuses: DeclaredStatuses = {},
): ReadonlyMap<string, number> {
  const isTable = statuses && typeof statuses === "object" && !(Symbol.iterator in statuses);
  check(isTable, owner, "needs status to be an object of declared codes and their statuses");
  const table = new Map<string, number>();
  for (const [code, status] of Object.entries(statuses)) {
    if (status === undefined) continue;
    const subject = `the status of ${JSON.stringify(code)}`;
    check(!BUILT_IN_STATUSES.has(code), owner, `cannot change ${subject}, a built-in code`);
    const given = typeof status === "string" ? JSON.stringify(status) : String(status);
    check(isFailureStatus(status), owner, `needs ${subject} to be from 400 to 599, not ${given}`);
    table.set(code, status);
  }
  return table;
}

/**
 * Whether `fetch` acts on this status instead of returning it. It turns 407 into a network error. It
 * repeats the request after 421, and in a browser after 408, which would run the command again.
 */
export function isHandledByFetch(status: number): boolean {
  return status === 407 || status === 408 || status === 421;
}

export function statusOfCode(code: string, declared?: ReadonlyMap<string, number>): number {
  return BUILT_IN_STATUSES.get(code) ?? declared?.get(code) ?? DECLARED_ERROR;
}

export function statusOf(reply: Reply): number {
  return reply.ok ? 200 : statusOfCode(reply.error.code);
}

/**
 * Whether a gateway could have sent this reply with this status. A proxy's own JSON can look like a
 * reply, so a gateway sends a status from the `status` option with extended JSON, which no proxy uses.
 */
export function fitsStatus(reply: Reply, status: number, type: MediaType): boolean {
  if (status === statusOf(reply)) return true;
  if (reply.ok) return false;
  const { code } = reply.error;
  if (code === "BAD_REQUEST") return status === WRONG_METHOD || status === WRONG_MEDIA_TYPE;
  return type === RICH && !BUILT_IN_STATUSES.has(code) && isFailureStatus(status);
}
