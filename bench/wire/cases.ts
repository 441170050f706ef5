import { randomBytes } from "node:crypto";
import { readTypes } from "../../src/wire/custom-types.js";
import { decodePayload, decodeReply } from "../../src/wire/decode.js";
import { encodePayload, encodeReply } from "../../src/wire/encode.js";
import { type Encoded, MAX_REPLY_BYTES } from "../../src/wire/format.js";
import type { Reply } from "../../src/wire/reply.js";

/** What each contestant does once. The first is the baseline. */
export type Contestants = Record<string, () => unknown>;

const NAME = "order.list";
const gateway = {
  refuse(error: unknown): never {
    throw error;
  },
};
const types = readTypes("bench", {
  URL: {
    is: (value) => value instanceof URL,
    encode: String,
    decode: (text) => new URL(`${text}`),
  },
});

export const list = <Item>(length: number, item: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => item(index));

/** About 100 bytes of JSON. */
export const row = (id: number): object => ({
  id,
  name: `Customer ${id}`,
  paid: id % 3 === 0,
  total: id * 1.25,
  tags: ["new", "web"],
  to: { zip: `${id}` },
});

const write = (value: unknown, rich: boolean): Encoded =>
  encodeReply(gateway, NAME, { ok: true, value }, rich);

function reader({ text, type }: Encoded): () => unknown {
  const bytes = Buffer.from(text);
  return () => decodeReply(bytes, type);
}

function payloadCases(label: string, payload: unknown): Record<string, Contestants> {
  const { text, type } = encodePayload(NAME, payload);
  const bytes = Buffer.from(text);
  return {
    [`write a payload, ${label}`]: {
      "JSON.stringify": () => JSON.stringify(payload),
      busmap: () => encodePayload(NAME, payload),
    },
    [`read a payload, ${label}`]: {
      "JSON.parse": () => JSON.parse(text),
      "busmap, from bytes": () => decodePayload(NAME, bytes, type, MAX_REPLY_BYTES),
    },
  };
}

function replyCases(count: number): Record<string, Contestants> {
  const value = list(count, row);
  const reply: Reply = { ok: true, value };
  const dated = value.map((each, index) => ({ ...each, at: new Date(index) }));
  const plain = write(value, true);
  const rows = `${count.toLocaleString("en")} rows`;
  return {
    [`write a reply, ${rows}`]: {
      "JSON.stringify": () => JSON.stringify(reply),
      busmap: () => write(value, true),
      "busmap, with `types`": () => encodeReply(gateway, NAME, reply, true, types),
      "busmap, a `Date` in each row": () => write(dated, true),
    },
    [`read a reply, ${rows}`]: {
      "JSON.parse": () => JSON.parse(plain.text),
      "busmap, from bytes": reader(plain),
      "busmap, a `Date` in each row": reader(write(dated, true)),
    },
  };
}

function bytesCases(bytes: Buffer): Record<string, Contestants> {
  const base64 = bytes.toString("base64");
  return {
    "write 1 MB of bytes": {
      "Node's base64": () => bytes.toString("base64"),
      "the same, joined into a reply by hand": () =>
        `{"ok":true,"value":"${bytes.toString("base64")}"}`,
      "busmap, to a plain JSON client": () => write({ bytes }, false),
      "busmap, to its own client": () => write({ bytes }, true),
    },
    "read 1 MB of bytes": {
      "Node's base64": () => Buffer.from(base64, "base64"),
      "busmap, from bytes": reader(write({ bytes }, true)),
    },
  };
}

/** Made one at a time, so that no case pays for collecting around another's data. */
export const groups: (() => Record<string, Contestants>)[] = [
  () => payloadCases("100 B", row(1000)),
  () => payloadCases("100 kB of records", list(1000, row)),
  () => payloadCases("1 MB of records", list(10_000, row)),
  () =>
    payloadCases(
      "1 MB of numbers",
      list(170_000, (index) => index),
    ),
  () => payloadCases("1 MB of text", { text: "All work and no play.\n".repeat(45_000) }),
  () => replyCases(1000),
  () => replyCases(10_000),
  () => bytesCases(randomBytes(1_000_000)),
];
