import type { BusError } from "../errors/bus-error.js";
import type { Walk } from "./walk.js";

/** A failure as it may leave the process: no stack and no cause. */
export interface ReplyError {
  readonly code: string;
  readonly message: string;
  readonly data?: unknown;
}

/** What a gateway answers, and what a transport brings back. */
export type Reply =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly error: ReplyError };

/** Reports a failure on the serving side, and gives the reply that is safe to send for it. */
export type Refuse = (error: unknown, name: string) => Reply;

export function isReply(value: unknown): value is Reply {
  const reply = value as Reply | null | undefined;
  if (reply?.ok === true) return true;
  return (
    reply?.ok === false &&
    typeof reply.error?.code === "string" &&
    typeof reply.error.message === "string"
  );
}

/** A reply that says all that the error says. */
export function replyWith({ code, message, data }: BusError): Reply {
  return { ok: false, error: { code, message, ...(data !== undefined && { data }) } };
}

/** The reply with its result or its error's data in a walk's form. The envelope stays as it is. */
export function walkReply(walk: Walk, reply: Reply): object {
  if (reply.ok)
    return reply.value === undefined ? { ok: true } : { ok: true, value: walk.visit(reply.value) };
  const { code, message, data } = reply.error;
  return {
    ok: false,
    error: { code, message, ...(data !== undefined && { data: walk.visitAt("data", data) }) },
  };
}
