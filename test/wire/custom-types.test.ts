import { Decimal } from "decimal.js";
import { describe, expect, it, vi } from "vitest";
import { packPayload, unpack } from "../../src/wire/clone.js";
import { readTypes } from "../../src/wire/custom-types.js";
import { decodePayload } from "../../src/wire/decode.js";
import { encodePayload, encodeReply } from "../../src/wire/encode.js";
import { RICH } from "../../src/wire/format.js";
import { throwing, thrownBy } from "../support.js";
import { INVOICE, types } from "../transports/custom-types.js";

class Box {
  constructor(content) {
    this.content = content;
  }
}
const box = {
  is: (value) => value instanceof Box,
  encode: ({ content }) => content,
  decode: (content) => new Box(content),
};
const table = (given) => readTypes("test", given);
const boxed = (depth) => (depth ? new Box(boxed(depth - 1)) : 0);

it.each([
  ...["Date", "BigInt", "Map", "Set", "Uint8Array", "ArrayBuffer", "Buffer", "null"].map((tag) => ({
    [tag]: box,
  })),
  { Box },
  { Box: null },
  { Box: { ...box, decode: undefined } },
  { Box: { ...box, decode: async () => 1 } },
  [[box]],
  new Map([["Box", box]]),
  "Box",
])("refuses the option %#", (given) => {
  expect(thrownBy(() => table(given))).toMatchObject({ code: "INVALID_ARGUMENT", command: "test" });
});

it("has a format that must never change", () => {
  expect(encodePayload("a.b", { price: new Decimal("1.5") }, table(types))).toEqual({
    type: RICH,
    text: '[{"price":1},["Decimal",2],[3],"1.5"]',
    custom: true,
  });
  expect(encodePayload("a.b", [1], table(types))).toEqual({
    type: "application/json",
    text: "[1]",
  });
});

it("sends a client that reads only JSON what encode returned, in place of toJSON", () => {
  const reply = { ok: true, value: INVOICE };
  expect(
    JSON.parse(encodeReply({ refuse: vi.fn() }, "a.b", reply, false, table(types)).text).value,
  ).toEqual({
    prices: [["net", "12345678901234567890.000000001"]],
    due: [{ epochNanoseconds: "1774747800000000001", timeZoneId: "Europe/Paris" }],
  });
});

it("does not ask is about a reply's envelope", () => {
  const is = vi.fn(() => false);
  const reply = { ok: false, error: { code: "NO", message: "", data: [1, "a"] } };
  encodeReply({ refuse: vi.fn() }, "a.b", reply, true, table({ Box: { ...box, is } }));
  expect(is.mock.calls).toEqual([[[1, "a"]]]);
});

describe.each([
  [
    "as text",
    (value, from, to = from) => {
      const { text, type } = encodePayload("a.b", value, table(from));
      return decodePayload("a.b", text, type, 10_000, table(to));
    },
  ],
  [
    "as a clone",
    (value, from, to = from) =>
      unpack("a.b", structuredClone(packPayload("a.b", value, table(from))), table(to)),
  ],
])("%s", (_, roundTrip) => {
  it.each([
    0,
    "",
    null,
    false,
    undefined,
    Number.NaN,
    [1],
    new Box(1n),
    Buffer.from("a"),
    new Set([new Date(0)]),
  ])("encode may return the value %#", (content) => {
    const sent = Object.freeze([new Box(content), new Map([[new Box(content), 1]])]);
    expect(roundTrip(sent, { Box: box })).toStrictEqual(sent);
  });

  it.each(['a"b\\', "URL", "Object", "constructor", "__proto__", "学生", ""])(
    "a type may be named %j",
    (tag) => {
      expect(roundTrip(new Box(1), { [tag]: box })).toStrictEqual(new Box(1));
    },
  );

  it("accepts a subclass of a built-in type, and a symbol", () => {
    class Day extends Date {}
    const own = {
      Day: { is: (value) => value instanceof Day, encode: Number, decode: (ms) => new Day(ms) },
      Symbol: {
        is: (value) => typeof value === "symbol",
        encode: Symbol.keyFor,
        decode: Symbol.for,
      },
    };
    const sent = [new Day(1), new Date(2), Symbol.for("a")];
    expect(roundTrip(sent, own)).toStrictEqual(sent);
  });

  it("encodes each value once, and mistakes no data for a type", () => {
    const encode = vi.fn(box.encode);
    const sent = [
      new Box(1),
      ["Box", 1],
      [1],
      ["ArrayBuffer", ""],
      '["ArrayBuffer",""]',
      Buffer.from("a"),
    ];
    expect(roundTrip(sent, { Box: { ...box, encode } })).toStrictEqual(sent);
    expect(encode).toHaveBeenCalledOnce();
  });

  it("counts a type as one level", () => {
    expect(roundTrip(boxed(128), { Box: box })).toStrictEqual(boxed(128));
    expect(thrownBy(() => roundTrip(boxed(129), { Box: box })).code).toBe("TOO_LARGE");
  });

  it.each([
    ["is", throwing("secret"), "made the type Box throw"],
    ["encode", throwing("secret"), "made the type Box throw"],
    ["encode", (value) => value, "a circular reference"],
    ["encode", () => () => {}, "a function"],
  ])("names what went wrong in %s", (member, broken, problem) => {
    const error = thrownBy(() => roundTrip(new Box(1), { Box: { ...box, [member]: broken } }));
    expect(error).toMatchObject({
      code: "INVALID_PAYLOAD",
      message: expect.stringContaining(problem),
    });
  });

  it("names a type that the reader lacks, before it decodes any", () => {
    const decode = vi.fn();
    const error = thrownBy(() =>
      roundTrip([new Box(1), new Decimal(1)], { ...types, Box: box }, { Box: { ...box, decode } }),
    );
    expect(error).toMatchObject({
      code: "BAD_REQUEST",
      message: expect.stringContaining('"Decimal"'),
    });
    expect(decode).not.toHaveBeenCalled();
  });

  it("keeps what decode threw as the cause, and out of the message", () => {
    expect(
      thrownBy(() =>
        roundTrip(new Box(1), { Box: box }, { Box: { ...box, decode: throwing("secret") } }),
      ),
    ).toMatchObject({
      code: "BAD_REQUEST",
      message: '"a.b" holds a value of the type "Box" that its decode refused.',
      cause: "secret",
    });
  });
});

it.each([
  ["TOO_LARGE", [[1, 3], ["Box", 2], [-1], Array(200).fill(4), "x".repeat(200)]],
  [
    "TOO_LARGE",
    Array.from({ length: 50_000 }, (_, row) => (row % 2 ? [row + 1] : ["Box", row + 1])),
  ],
  ["BAD_REQUEST", [[1, 3], ["Box", 2], [-1], JSON.parse('{"__proto__":-1}')]],
  ["BAD_REQUEST", [["Box", 1], [0]]],
  ["BAD_REQUEST", [["Box", 0]]],
  ["BAD_REQUEST", [["Box", "text"]]],
  ["BAD_REQUEST", [["toString", 1], [-1]]],
  ["BAD_REQUEST", [["Buffer", 1], [2], 2 ** 31]],
])("throws %s for the table %#, and decodes nothing", (code, rows) => {
  const decode = vi.fn();
  const read = () =>
    decodePayload("a.b", JSON.stringify(rows), RICH, 10_000, table({ Box: { ...box, decode } }));
  expect(thrownBy(read).code).toBe(code);
  expect(decode).not.toHaveBeenCalled();
});
