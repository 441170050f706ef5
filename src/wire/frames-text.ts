// A frame on a socket is JSON, so that other code on the same socket can parse it. This file reads
// only the head. The body stays text until its call has passed the limits and starts to run.
import { encodeUtf8 } from "./bytes.js";
import { type Encoded, PLAIN, RICH } from "./format.js";
import { FRAME_TAG, type Frame, isFrameKind } from "./frames.js";

const HEAD = /^\s*\[\s*"busmap\/1"\s*,\s*"([a-z]{1,16})"\s*,\s*(\d{1,15})\s*(?=[,\]])/;
const DETAIL = /,\s*(null|\d{1,15}|"(?:[^"\\]|\\.){0,1024}")\s*(?:,\s*"(json|rich)"\s*,|\]\s*$)/y;

/** Converts a frame to a message for a socket. */
export function writeFrame({ kind, id, detail, body }: Frame): string {
  const head = `["${FRAME_TAG}","${kind}",${id}`;
  const { type, text } = (body ?? {}) as Partial<Encoded>;
  if (!text) return detail === undefined ? `${head}]` : `${head},${JSON.stringify(detail)}]`;
  return `${head},${JSON.stringify(detail ?? null)},"${type === RICH ? "rich" : "json"}",${text}]`;
}

function readRest(text: string, from: number): Pick<Frame, "detail" | "body"> | undefined {
  DETAIL.lastIndex = from;
  const [, detail, format] = DETAIL.exec(text) ?? [];
  if (!detail) return undefined;
  const rest = text.slice(DETAIL.lastIndex).trimEnd();
  if (format && !rest.endsWith("]")) return undefined;
  const body = format
    ? { type: format === "rich" ? RICH : PLAIN, text: rest.slice(0, -1) }
    : undefined;
  try {
    return { detail: JSON.parse(detail) ?? undefined, body: body as Encoded | undefined };
  } catch {
    return undefined;
  }
}

/**
 * Returns the frame in a message from a socket, if it holds one. A frame that is malformed after
 * its id has neither detail nor body, so that its call can still be refused.
 */
export function readFrame(text: unknown): Frame | undefined {
  if (typeof text !== "string") return undefined;
  const [head = "", kind, id] = HEAD.exec(text) ?? [];
  if (!isFrameKind(kind)) return undefined;
  const rest = readRest(text, head.length);
  return { kind, id: Number(id), detail: rest?.detail, body: rest?.body, text };
}

/** Whether text is over a size in UTF-8. The text is encoded only if its length does not decide that. */
export function isOver(text: string, maxBytes: number): boolean {
  if (text.length * 3 <= maxBytes) return false;
  return text.length > maxBytes || encodeUtf8(text).length > maxBytes;
}
