// A stream on NATS. Its frames go to the request's reply subject, and its credits come back on the
// cancel subject, so it needs no subject, and no permission, that a request does not.
import { accepts, RICH } from "../../wire/format.js";
import { header, type Message } from "./messages.js";

const FRAMES = "application/vnd.busmap.v1.frames";

/** The `Accept` of a caller that reads streams. */
export const RICH_OR_FRAMES = `${RICH}, ${FRAMES}`;

/** The header that makes a message a frame. */
const FRAME = "Busmap-Frame";

/** A beat is empty, and also opens the stream. The end holds a reply. */
export type FrameKind = "beat" | "item" | "end";

export interface StreamFrame {
  readonly kind: string | undefined;
  /** How many items were sent before this frame. NATS may drop messages, and the position shows a gap. */
  readonly position: number;
}

/** A wildcard is not enough, because a caller that knows no frames would read the first as its reply. */
export function acceptsFrames(accept: string | undefined): boolean {
  if (accept === RICH_OR_FRAMES) return true;
  return Boolean(accept?.toLowerCase().includes(FRAMES)) && accepts(accept, FRAMES);
}

export function frameHeader(kind: FrameKind, position: number): Record<string, string> {
  return { [FRAME]: `${kind} ${position}` };
}

export function frameOf(message: Message): StreamFrame | undefined {
  const words = header(message, FRAME)?.split(" ");
  return words && { kind: words[0], position: Number(words[1]) };
}

/** The body of a credit. With the reply subject alone, it would be a cancellation. */
export function creditBody(replySubject: string, total: number): string {
  return `${replySubject} ${total}`;
}

/** Reads a message from a cancel subject. Only a credit has a `total`. */
export function readControl(body: string): { replySubject: string; total: number | undefined } {
  const [replySubject = "", total] = body.split(" ", 2);
  return { replySubject, total: total === undefined ? undefined : Number(total) };
}
