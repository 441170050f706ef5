import type { BusError } from "../errors/bus-error.js";

/** An error in the form that is sent to a caller. It has no stack and no cause. */
export interface ReplyError {
  readonly code: string;
  readonly message: string;
  readonly data?: unknown;
}

/** The outcome of a call, which a gateway returns and a transport delivers. */
export type Reply =
  | { readonly ok: true; readonly value: unknown }
  | { readonly ok: false; readonly error: ReplyError };

/** Reports a failure on the serving side, and returns the reply that is safe to send for it. */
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

/** Returns a reply with the error's code, message and data. */
export function replyWith({ code, message, data }: BusError): Reply {
  return { ok: false, error: { code, message, ...(data !== undefined && { data }) } };
}
