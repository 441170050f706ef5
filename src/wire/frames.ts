// The messages on a port. A frame is a list, [tag, kind, id, detail, ...body], that ends after the
// last part that it has.
import type { Packed } from "./clone.js";
import type { Encoded } from "./format.js";

/** Distinguishes busmap's messages from others on a shared port, and names the version. */
export const FRAME_TAG = "busmap/1";

const KINDS = [
  "hello",
  "serving",
  "closed",
  "ping",
  "pong",
  "large",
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
  /** The id of a call. In `hello`, `pong` and `serving` it identifies the sender, or is 0. */
  readonly id: number;
  /** A call's name, a credit's total, a size, or a Web Lock's name. Reading does not check it. */
  readonly detail?: unknown;
  readonly body?: FrameBody | undefined;
  /** The whole message, if it was read from a socket. */
  readonly text?: string;
}

const kinds = /* @__PURE__ */ new Set<unknown>(KINDS);

export function isFrameKind(kind: unknown): kind is FrameKind {
  return kinds.has(kind);
}

/** Converts a frame to a message for another thread. */
export function packFrame({ kind, id, detail, body }: Frame): unknown[] {
  if (!body) return [FRAME_TAG, kind, id, detail];
  const { value, tags } = body as Packed;
  return tags ? [FRAME_TAG, kind, id, detail, value, tags] : [FRAME_TAG, kind, id, detail, value];
}

/** Returns the frame in a message from another thread, if it holds one. */
export function unpackFrame(message: unknown): Frame | undefined {
  if (!Array.isArray(message) || message[0] !== FRAME_TAG) return undefined;
  const [, kind, id, detail, value, tags] = message;
  if (!isFrameKind(kind) || !Number.isSafeInteger(id) || id < 0) return undefined;
  return { kind, id, detail, body: message.length > 4 ? { value, tags } : undefined };
}
