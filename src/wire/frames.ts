// What crosses a port. A frame is a list: [tag, kind, id, detail, ...body], cut after its last part.
import type { Packed } from "./clone.js";
import type { Encoded } from "./format.js";

/** Tells busmap's messages from others on a shared port, and names the version. */
export const FRAME_TAG = "busmap/1";

const KINDS = [
  "hello",
  "serving",
  "closed",
  "ping",
  "pong",
  "call",
  "cancel",
  "credit",
  "reply",
  "stream",
  "item",
] as const;

export type FrameKind = (typeof KINDS)[number];

/** Text on a socket, and a packed value between threads. */
export type FrameBody = Encoded | Packed;

export interface Frame {
  readonly kind: FrameKind;
  /** The call that it is about, or 0. */
  readonly id: number;
  /** A call's name, a credit's total, or between threads an item's size. Unchecked when read. */
  readonly detail?: unknown;
  readonly body?: FrameBody | undefined;
  /** The whole message, if it was read from a socket. */
  readonly text?: string;
}

const kinds = /* @__PURE__ */ new Set<unknown>(KINDS);

export function isFrameKind(kind: unknown): kind is FrameKind {
  return kinds.has(kind);
}

/** A frame as a message to a thread. */
export function packFrame({ kind, id, detail, body }: Frame): unknown[] {
  if (!body) return [FRAME_TAG, kind, id, detail];
  const { value, tags } = body as Packed;
  return tags ? [FRAME_TAG, kind, id, detail, value, tags] : [FRAME_TAG, kind, id, detail, value];
}

/** The frame in a message from a thread, if it holds one. */
export function unpackFrame(message: unknown): Frame | undefined {
  if (!Array.isArray(message) || message[0] !== FRAME_TAG) return undefined;
  const [, kind, id, detail, value, tags] = message;
  if (!isFrameKind(kind) || !Number.isSafeInteger(id) || id < 0) return undefined;
  return { kind, id, detail, body: message.length > 4 ? { value, tags } : undefined };
}
