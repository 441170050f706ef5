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
import { weigh } from "./weigh.js";

/** How values get into and out of frames, which is all that sockets and threads differ in. */
export interface Codec {
  payload(name: string, payload: unknown): FrameBody;
  reply(gateway: { readonly refuse: Refuse }, name: string, reply: Reply): FrameBody;
  item(id: number, item: unknown): Frame;
  /** What an item's frame takes of its stream's window. */
  sizeOf(item: Frame): number;
  /** The refusal, if a frame is over the limit. */
  oversize(name: string, frame: Frame): BusError | undefined;
  readValue(name: string, body: FrameBody): unknown;
  readReply(name: string, body: FrameBody): Reply | undefined;
}

/** `option` is the one that sets `maxBytes`. */
export function textCodec(types: TypeTable | undefined, option: string, maxBytes: number): Codec {
  const problem = `has a message of over ${maxBytes} bytes. Send less, or raise ${option}`;
  return {
    payload: (name, payload) => encodePayload(name, payload, types),
    reply: (gateway, name, reply) => encodeReply(gateway, name, reply, true, types),
    item: (id, item) => ({ kind: "item", id, body: encodeItem(item, true, types) }),
    sizeOf: ({ body }) => (body as Encoded).text.length,
    oversize: (name, { text = "" }) =>
      isOver(text, maxBytes) ? errorAbout("TOO_LARGE", name, problem) : undefined,
    readValue: (name, { text, type }: Encoded) => decodePayload(name, text, type, maxBytes, types),
    readReply: (name, { text, type }: Encoded) =>
      decodeReply(text, type, { name, maxBytes, types }),
  };
}

export function cloneCodec(types: TypeTable | undefined): Codec {
  return {
    payload: (name, payload) => packPayload(name, payload, types),
    reply: (gateway, name, reply) => packReply(gateway, name, reply, types),
    item(id, item) {
      const body = packItem(item, types);
      return { kind: "item", id, detail: weigh(body.value), body };
    },
    sizeOf: ({ detail }) => (typeof detail === "number" && detail > 0 ? detail : 0),
    oversize: () => undefined,
    readValue: (name, body: Packed) => unpack(name, body, types),
    readReply: (name, body: Packed) => unpackReply(name, body, types),
  };
}
