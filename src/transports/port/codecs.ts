import type { BusError } from "../../errors/bus-error.js";
import { errorAbout } from "../../errors/raise.js";
import {
  type Packed,
  packItem,
  packPayload,
  packReply,
  unpack,
  unpackReply,
} from "../../wire/clone.js";
import type { TypeTable } from "../../wire/custom-types.js";
import { decodePayload, decodeReply } from "../../wire/decode.js";
import { encodeItem, encodePayload, encodeReply } from "../../wire/encode.js";
import type { Encoded } from "../../wire/format.js";
import type { Frame, FrameBody } from "../../wire/frames.js";
import { isOver } from "../../wire/frames-text.js";
import type { Refuse, Reply } from "../../wire/reply.js";

/** Puts values into frames and reads them back: as text on a socket, and as clones between threads. */
export interface Codec {
  payload(name: string, payload: unknown): FrameBody;
  reply(gateway: { readonly refuse: Refuse }, name: string, reply: Reply): FrameBody;
  item(id: number, item: unknown): Frame;
  /** The size that an item counts for in its stream's window. */
  sizeOf(item: Frame): number;
  /** Returns the refusal if a frame that was received is over the limit. */
  oversize(name: string, frame: Frame): BusError | undefined;
  readValue(name: string, body: FrameBody): unknown;
  readReply(name: string, body: FrameBody): Reply | undefined;
}

/** The refusal of a message that is over `maxBytes`, which the option named `option` sets. */
export function messageTooLarge(name: string, option: string, maxBytes: number): BusError {
  const problem = `has a message of over ${maxBytes} bytes. Send less, or raise ${option}`;
  return errorAbout("TOO_LARGE", name, problem);
}

export function textCodec(types: TypeTable | undefined, option: string, maxBytes: number): Codec {
  return {
    payload: (name, payload) => encodePayload(name, payload, types),
    reply: (gateway, name, reply) => encodeReply(gateway, name, reply, true, types),
    item: (id, item) => ({ kind: "item", id, body: encodeItem(item, true, types) }),
    sizeOf: ({ body }) => (body as Encoded).text.length,
    oversize: (name, { text = "" }) =>
      isOver(text, maxBytes) ? messageTooLarge(name, option, maxBytes) : undefined,
    readValue: (name, { text, type }: Encoded) => decodePayload(name, text, type, maxBytes, types),
    readReply: (name, { text, type }: Encoded) =>
      decodeReply(text, type, { name, maxBytes, types }),
  };
}

const WORD_BYTES = 8;

/** Estimates the bytes of a packed value, because a clone has no length to count against a window. */
function estimateSize(value: unknown): number {
  if (typeof value === "string") return WORD_BYTES + value.length;
  if (typeof value !== "object" || value === null) return WORD_BYTES;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer)
    return WORD_BYTES + value.byteLength;
  let size = WORD_BYTES;
  const members = Symbol.iterator in value ? (value as Iterable<unknown>) : Object.values(value);
  for (const member of members) size += estimateSize(member);
  return size;
}

export function cloneCodec(types: TypeTable | undefined): Codec {
  return {
    payload: (name, payload) => packPayload(name, payload, types),
    reply: (gateway, name, reply) => packReply(gateway, name, reply, types),
    item(id, item) {
      const body = packItem(item, types);
      return { kind: "item", id, detail: estimateSize(body.value), body };
    },
    sizeOf: ({ detail }) => (typeof detail === "number" && detail > 0 ? detail : 0),
    oversize: () => undefined,
    readValue: (name, body: Packed) => unpack(name, body, types),
    readReply: (name, body: Packed) => unpackReply(name, body, types),
  };
}
