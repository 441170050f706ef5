import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { packPayload, unpack } from "../../src/wire/clone.js";
import { decodeParsed, decodePayload, decodeReply } from "../../src/wire/decode.js";
import { encodeItem, encodePayload, encodeReply } from "../../src/wire/encode.js";
import { SEED, thrownBy } from "../support.js";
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

  it("gives plain callers a plain form of everything", () => {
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

it("brings back any value that it accepts", () => {
  const leaf = fc.oneof(
    fc.constantFrom(undefined, null, true, "\ud800"),
    fc.double(),
    fc.bigInt(),
    fc.string({ unit: "binary" }),
    fc.date({ noInvalidDate: true }),
    fc.uint8Array(),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  const value = fc.anything({
    values: [leaf],
    key: fc.string().filter((key) => key !== "__proto__"),
    withMap: true,
    withSet: true,
    maxDepth: 3,
  });
  const property = fc.property(value, (sent) => {
    const { type, text } = encodePayload("a.b", sent);
    expect(decodePayload("a.b", Buffer.from(text), type, 2 ** 20)).toEqual(sent);
    expect(unpack("a.b", structuredClone(packPayload("a.b", sent)))).toEqual(sent);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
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

it("writes bytes in a runtime with no Buffer", () => {
  const bytes = Uint8Array.from({ length: 20_000 }, (_, index) => index);
  const base64 = Buffer.from(bytes).toString("base64");
  vi.stubGlobal("Buffer", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  expect(plainReply(bytes).value).toBe(base64);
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

describe("a value that cannot cross", () => {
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
  ])("is %s: %s", (code, _, table) => {
    expect(thrownBy(() => decode(JSON.stringify(table))).code).toBe(code);
  });

  it("gives a value that can be sent on, or a refusal", () => {
    const cell = fc.oneof(
      fc.integer({ min: -8, max: 5 }),
      fc.constantFrom(
        "Map",
        "Set",
        "Date",
        "BigInt",
        "null",
        "Uint8Array",
        "ArrayBuffer",
        "Object",
        "1",
        null,
      ),
    );
    const row = fc.oneof(
      cell,
      fc.array(cell, { maxLength: 3 }),
      fc.dictionary(fc.constantFrom("a", "__proto__"), cell),
    );
    const property = fc.property(fc.array(row, { maxLength: 6 }), (table) => {
      let outcome = "sent on";
      try {
        encodePayload("a.b", decode(JSON.stringify(table)));
      } catch (error) {
        outcome = error.code;
      }
      expect(["sent on", "BAD_REQUEST"]).toContain(outcome);
    });
    fc.assert(property, { seed: SEED, numRuns: 3000 });
  });
});
