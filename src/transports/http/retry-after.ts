import { retryAfterOf } from "../../support/backoff.js";
import type { Reply } from "../../wire/reply.js";

/** The `Retry-After` for a reply whose `data.retryAfter` asks for a wait: whole seconds, rounded up. */
export function writeRetryAfter(reply: Reply): string | undefined {
  const wait = reply.ok ? undefined : retryAfterOf(reply.error);
  // As a bigint, which is never written with an exponent.
  return wait === undefined ? undefined : `${BigInt(Math.ceil(wait / 1000))}`;
}

/** A `Retry-After` in milliseconds. A date counts from the answer's own `Date`, as clocks differ. */
export function readRetryAfter(headers: Headers): number | undefined {
  const text = headers.get("retry-after")?.trim() ?? "";
  const wait = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : parseDate(text) - (parseDate(headers.get("date") ?? "") || Date.now());
  return Number.isFinite(wait) ? Math.max(wait, 0) : undefined;
}

/** HTTP's three forms start with a weekday, and the one that names no zone is in GMT too. */
function parseDate(text: string): number {
  if (!/^(mon|tue|wed|thu|fri|sat|sun).* \d\d:\d\d:\d\d/i.test(text)) return Number.NaN;
  return Date.parse(/GMT|UTC/i.test(text) ? text : `${text} GMT`);
}
