import { describe, expect, it, onTestFinished, vi } from "vitest";
import { decodeParsed, decodePayload, decodeReply } from "../../src/wire/decode.js";
import { encodeItem, encodePayload, encodeReply } from "../../src/wire/encode.js";
import { thrownBy } from "../support.js";
import { RICH_VALUE } from "../transports/call-sites.js";

const RICH = "application/vnd.busmap.v1+json";
const decode = (text, type = RICH) => decodePayload("a.b", Buffer.from(text), type, 10_000);
const plainReply = (value) =>
  JSON.parse(encodeReply({ refuse: vi.fn() }, "a.b", { ok: true, value }, false).text);

describe("the format, which must never change", () => {
  it.each([
    [undefined, "application/json", ""],
    [{ a: [1, "x", null, true] }, "application/json", '{"a":[1,"x",null,true]}'],
    [new Date(0), RICH, '[["Date","1970-01-01T00:00:00.000Z"]]'],
    [new Map([["k", 1n]]), RICH, '[["Map",1,2],"k",["BigInt","1"]]'],
    [new Set(["x"]), RICH, '[["Set",1],"x"]'],
    [new Uint8Array([1, 2]), RICH, '[["Uint8Array",1],["ArrayBuffer","AQI="]]'],
    [Buffer.from([1, 2]), RICH, '[["Uint8Array",1],["ArrayBuffer","AQI=","Buffer"]]'],
    [
      { a: undefined, b: [Number.NaN, Infinity, -Infinity, -0] },
      RICH,
      '[{"a":-1,"b":1},[-3,-4,-5,-6]]',
    ],
    [Object.assign(Object.create(null), { a: undefined }), RICH, '[["null","a",-1]]'],
    [Number.NaN, RICH, "-3"],
  ])("writes and reads %o", (value, type, text) => {
    expect(encodePayload("a.b", value)).toEqual({ type, text });
    expect(decode(text, type)).toStrictEqual(value);
  });

  it("writes every type as JSON for a client that reads only JSON", () => {
    class Money {
      toJSON() {
        return "1.00";
      }
    }
    expect(
      plainReply({ ...RICH_VALUE, buffer: Buffer.from([1]), money: new Money() }).value,
    ).toEqual({
      date: "2026-01-02T03:04:05.678Z",
      map: [[{ id: 1 }, ["1", 0]]],
      big: "1208925819614629174706176",
      list: [null, "NaN", "-Infinity"],
      bytes: "AP8=",
      text: RICH_VALUE.text,
      buffer: "AQ==",
      money: "1.00",
    });
  });
});

it("sends only the visible bytes of a view", () => {
  const { text } = encodePayload("a.b", new TextEncoder().encode("secret|shown").subarray(7));
  expect(text).toBe(`[["Uint8Array",1],["ArrayBuffer","${btoa("shown")}"]]`);
});

it("keeps several runs of bytes apart, each of its own kind", () => {
  const shared = Buffer.from("b");
  const sent = {
    z: new Uint8Array([97]),
    1: [shared, new Uint8Array(), shared],
    y: Buffer.from("c"),
  };
  expect(decode(encodePayload("a.b", sent).text)).toStrictEqual(sent);
  expect(plainReply(sent).value).toEqual({ z: "YQ==", 1: ["Yg==", "", "Yg=="], y: "Yw==" });
});

it("writes and reads bytes in a runtime with no Buffer", () => {
  const bytes = Uint8Array.from({ length: 20_000 }, (_, index) => index);
  const base64 = Buffer.from(bytes).toString("base64");
  vi.stubGlobal("Buffer", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  expect(plainReply(bytes).value).toBe(base64);
  const text = `[["Uint8Array",1],["ArrayBuffer","${base64}","Buffer"]]`;
  expect(decodePayload("a.b", text, RICH, 2 ** 20)).toStrictEqual(bytes);
});

describe.each([Buffer, undefined])("base64, in runtime %#", (NodeBuffer) => {
  const read = (base64) => {
    vi.stubGlobal("Buffer", NodeBuffer);
    try {
      const table = [
        ["Uint8Array", 1],
        ["ArrayBuffer", base64],
      ];
      return [...decodePayload("a.b", JSON.stringify(table), RICH, 100)];
    } finally {
      vi.unstubAllGlobals();
    }
  };

  it.each(["AQ*ID=BAUG", "AQ==AQ==", "AQ=", "A", "A===", "====", "AQ\nID", "-_8=", "ŁQID"])(
    "is refused if it is %j",
    (base64) => {
      expect(thrownBy(() => read(base64))).toMatchObject({
        code: "BAD_REQUEST",
        message: expect.stringContaining("base64"),
      });
    },
  );

  it("is read with or without padding", () => {
    expect(["", "AQ==", "AQ", "+/8=", "+/8"].map(read)).toEqual([
      [],
      [1],
      [1],
      [251, 255],
      [251, 255],
    ]);
  });
});

it("keeps the identity of an object that occurs twice, and checks its depth in each place", () => {
  const user = { id: 1 };
  const read = decode(encodePayload("a.b", { user, scores: new Map([[user, 5]]) }).text);
  expect(read.scores.get(read.user)).toBe(5);

  const wrap = (value, depth) => (depth ? [wrap(value, depth - 1)] : value);
  const deep = wrap(1n, 100);
  const fitting = [deep, [deep], wrap([deep], 26)];
  expect(decode(encodePayload("a.b", fitting).text)).toEqual(fitting);
  expect(thrownBy(() => encodePayload("a.b", [deep, wrap(deep, 28)])).code).toBe("TOO_LARGE");
});

it("ignores what was added to Object.prototype", () => {
  Object.assign(Object.prototype, { added: 1 });
  let read;
  try {
    read = decode(encodePayload("a.b", { a: 1n }).text);
  } finally {
    delete Object.prototype.added;
  }
  expect(Object.entries(read)).toEqual([["a", 1n]]);
});

it("refuses a number in a table that overflows a double", () => {
  expect(thrownBy(() => decode("[[1],1e999]")).code).toBe("BAD_REQUEST");
});

it("can be imported where there is no TextDecoder or TextEncoder", async () => {
  vi.resetModules();
  vi.stubGlobal("TextDecoder", undefined);
  vi.stubGlobal("TextEncoder", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const fresh = await import("../../src/wire/decode.js");
  expect(fresh.decodePayload("a.b", '[["BigInt","1"]]', RICH, 100)).toBe(1n);
});

it.each([1, 1n])("leaves out a symbol key, beside %o", (id) => {
  const { text, type } = encodePayload("a.b", { id, [Symbol("row")]: () => {} });
  expect(decode(text, type)).toStrictEqual({ id });
});

it("writes an item as one line that is never empty", () => {
  const lines = (rich) => [undefined, "a\r\nb"].map((item) => encodeItem(item, rich).text);
  expect(lines(true)).toEqual(["-1", '"a\\r\\nb"']);
  expect(lines(false)).toEqual(["null", '"a\\r\\nb"']);
});

it.each([
  ["BAD_REQUEST", '{"a":[{"__proto__":1}]}'],
  ["BAD_REQUEST", "[1e999]"],
  ["TOO_LARGE", "[".repeat(129) + "]".repeat(129)],
])("checks JSON that is already parsed: %s %#", (code, text) => {
  expect(thrownBy(() => decodeParsed("a.b", JSON.parse(text), "application/json", 100)).code).toBe(
    code,
  );
});

it("bounds what the shared rows of a reply expand to", () => {
  const doubling = Array.from({ length: 60 }, (_, row) => [row + 3, row + 3]);
  const bomb = JSON.stringify([{ ok: 1, value: 2 }, true, ...doubling, 0]);
  expect(thrownBy(() => decodeReply(bomb, RICH, { name: "a.b" }))).toMatchObject({
    code: "TOO_LARGE",
    command: "a.b",
  });
  const small = JSON.stringify([{ ok: 1, value: 2 }, true, [3, 3], "x".repeat(100)]);
  expect(decodeReply(small, RICH, { maxBytes: 300 }).value).toHaveLength(2);
  expect(thrownBy(() => decodeReply(small, RICH, { maxBytes: 200 })).code).toBe("TOO_LARGE");
});

describe("a value that cannot be sent", () => {
  const cycle = {};
  cycle.self = cycle;

  it.each([
    ["a function", () => {}],
    ["a symbol", Symbol()],
    ["an instance of Entity", new (class Entity {})()],
    ["an instance of Error", new Error("x")],
    ["an instance of Promise", Promise.resolve()],
    ["an instance of RegExp", /x/],
    ["an instance of SharedArrayBuffer", new SharedArrayBuffer(1)],
    ["an invalid Date", new Date(Number.NaN)],
    ["an array with holes", new Array(1)],
    ["an object with a __proto__ key", JSON.parse('{"__proto__":1}')],
    ["a bigint of over 4096 digits", 10n ** 4096n],
    ["a circular reference", cycle, ["self"]],
  ])("is named with its path: %s", (what, value, deeper = []) => {
    const data = {
      issues: [{ path: ["rows", 0, "key", ...deeper], message: `${what} cannot be sent` }],
    };
    const holder = { rows: [new Map([["key", value]])] };
    expect(thrownBy(() => encodePayload("a.b", holder))).toMatchObject({
      code: "INVALID_PAYLOAD",
      data,
    });
    expect(plainReply(holder).error).toMatchObject({ code: "INVALID_RESULT", data });
  });

  it("is TOO_LARGE past the nesting limit", () => {
    const nested = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));
    expect(encodePayload("a.b", nested(128)).text).toHaveLength(256);
    expect(thrownBy(() => encodePayload("a.b", nested(129))).code).toBe("TOO_LARGE");
  });
});

describe("a hostile table", () => {
  const chain = (length, row) => Array.from({ length }, (_, n) => row(n + 1));

  it.each([
    ["TOO_LARGE", "doubling references", [...chain(60, (next) => [next, next]), 0]],
    ["TOO_LARGE", "one string many times", [Array(200).fill(1), "x".repeat(200)]],
    ["TOO_LARGE", "one key many times", [Array(200).fill(1), { ["x".repeat(200)]: -1 }]],
    [
      "TOO_LARGE",
      "depth hidden behind a shared row",
      [[101, 1], ...chain(199, (next) => [next + 1]), 0],
    ],
    ["BAD_REQUEST", "a sparse array", [[-7, 2 ** 32 - 1]]],
    ["BAD_REQUEST", "a hole", [[-2]]],
    ["BAD_REQUEST", "a cycle", [{ self: 0 }]],
    ["BAD_REQUEST", "a regular expression", [["RegExp", "(a+)+$"]]],
    ["BAD_REQUEST", "bytes by length", [["Uint8Array", 1], 2 ** 31]],
    ["BAD_REQUEST", "a bare buffer", [["ArrayBuffer", "AA=="]]],
    ["BAD_REQUEST", "a huge bigint", [["BigInt", "9".repeat(5000)]]],
    ["BAD_REQUEST", "an invalid date", [["Date", "never"]]],
    ["BAD_REQUEST", "a reference by name", [{ a: "constructor" }]],
    ["BAD_REQUEST", "__proto__ without a prototype", [["null", "__proto__", -1]]],
    ["BAD_REQUEST", "no table", {}],
    ["BAD_REQUEST", "no rows", []],
    ["BAD_REQUEST", "a lone reference", 0],
    ["BAD_REQUEST", "a fraction as a reference", [[1.5], 0, 0]],
    ["BAD_REQUEST", "a map with a key and no value", [["Map", -1]]],
  ])("is %s: %s", (code, _, table) => {
    expect(thrownBy(() => decode(JSON.stringify(table))).code).toBe(code);
  });
});
