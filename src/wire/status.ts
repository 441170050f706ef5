import type { Reply } from "./reply.js";

const DECLARED_ERROR = 422;

const STATUS_BY_CODE = new Map([
  ["BAD_REQUEST", 400],
  ["INVALID_PAYLOAD", 400],
  ["NO_HANDLER", 404],
  ["TOO_LARGE", 413],
  // The custom for a client that has gone away; it never reads this.
  ["ABORTED", 499],
  ["HANDLER_FAILED", 500],
  ["INVALID_RESULT", 500],
  ["UNAVAILABLE", 503],
  ["TIMEOUT", 504],
]);

export const WRONG_METHOD = 405;
export const WRONG_MEDIA_TYPE = 415;

export function statusOf(reply: Reply): number {
  return reply.ok ? 200 : (STATUS_BY_CODE.get(reply.error.code) ?? DECLARED_ERROR);
}

/** Whether a gateway could have sent this reply with this status. A proxy's own JSON may look alike. */
export function fitsStatus(reply: Reply, status: number): boolean {
  const isRefusal = !reply.ok && reply.error.code === "BAD_REQUEST";
  return (
    status === statusOf(reply) ||
    (isRefusal && (status === WRONG_METHOD || status === WRONG_MEDIA_TYPE))
  );
}
