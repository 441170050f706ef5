import { runInNewContext } from "node:vm";
import { expect, it, vi } from "vitest";
import { packPayload, unpack } from "../../src/wire/clone.js";
import { readTypes } from "../../src/wire/custom-types.js";
import { decodePayload } from "../../src/wire/decode.js";
import { encodePayload, encodeReply } from "../../src/wire/encode.js";
import { RICH } from "../../src/wire/format.js";
import { thrownBy } from "../support.js";

const none = readTypes("test", undefined);
const read = (text, types = none) => decodePayload("a.b", text, RICH, 1000, types);
const replyOf = (value, rich, types) =>
  encodeReply({ refuse: vi.fn() }, "a.b", { ok: true, value }, rich, types);

it("has a format that must never change, and is marked as a custom type", () => {
  const text = '[["busmap.Uint16Array",1],[2],["Uint8Array",3],["ArrayBuffer","AQI="]]';
  expect(encodePayload("a.b", Uint16Array.of(0x0201), none)).toEqual({
    type: RICH,
    text,
    custom: true,
  });
  expect(read(text)).toStrictEqual(Uint16Array.of(0x0201));
});

it("is numbers or base64 for a client that reads only JSON", () => {
  const { buffer } = Uint8Array.of(1, 2);
  const value = [
    Float32Array.of(1.5, Number.NaN),
    BigInt64Array.of(-1n),
    buffer,
    new DataView(buffer, 1),
  ];
  expect(JSON.parse(replyOf(value, false, none).text).value).toEqual([
    [1.5, "NaN"],
    ["-1"],
    "AQI=",
    "Ag==",
  ]);
});

it("is INVALID_RESULT for a client that reads no custom type", () => {
  expect(replyOf(Float32Array.of(1), true, undefined).reply.error.code).toBe("INVALID_RESULT");
});

it("leaves a user's own type of the same class and name in charge", () => {
  const own = readTypes("test", {
    Float32Array: {
      is: (value) => value instanceof Float32Array,
      encode: (value) => [...value],
      decode: (numbers) => Float32Array.from(numbers),
    },
  });
  const { text } = encodePayload("a.b", Float32Array.of(1.5), own);
  expect(text).toBe('[["Float32Array",1],[2],[3],1.5]');
  expect(read(text, own)).toStrictEqual(Float32Array.of(1.5));
});

it("is recognised in another realm", () => {
  const { text } = encodePayload("a.b", runInNewContext("Int8Array.of(-1)"), none);
  expect(read(text)).toStrictEqual(Int8Array.of(-1));
});

it("names a buffer that was transferred away", () => {
  const pixels = new Float32Array(1);
  structuredClone(pixels, { transfer: [pixels.buffer] });
  expect(thrownBy(() => encodePayload("a.b", { pixels }, none)).data.issues).toEqual([
    { path: ["pixels"], message: "a detached ArrayBuffer cannot be sent" },
  ]);
});

it("shares no memory with the other thread", () => {
  const shared = new Int32Array(new SharedArrayBuffer(4));
  const received = unpack("a.b", structuredClone(packPayload("a.b", shared, none)), none);
  expect(received.buffer).toBeInstanceOf(ArrayBuffer);
});

it.each([
  ["a length in place of bytes", "Float64Array", [2 ** 30]],
  [
    "a part of an element",
    "Float32Array",
    [
      ["Uint8Array", 3],
      ["ArrayBuffer", "AQI="],
    ],
  ],
  [
    "a class that is not binary",
    "Function",
    [
      ["Uint8Array", 3],
      ["ArrayBuffer", ""],
    ],
  ],
  [
    "a class that the runtime lacks",
    "Float128Array",
    [
      ["Uint8Array", 3],
      ["ArrayBuffer", ""],
    ],
  ],
])("refuses %s", (_, className, rows) => {
  const text = JSON.stringify([[`busmap.${className}`, 1], [2], ...rows]);
  expect(thrownBy(() => read(text))).toMatchObject({
    code: "BAD_REQUEST",
    message: expect.stringContaining(className),
  });
});
