import { describe, expect, it, onTestFinished, vi } from "vitest";
import { packPayload } from "../../src/wire/clone.js";
import { decodePayload, decodeReply } from "../../src/wire/decode.js";
import { encodePayload } from "../../src/wire/encode.js";
import { PLAIN, RICH } from "../../src/wire/format.js";
import { thrownBy } from "../support.js";
import { collidingBigints } from "./values.js";

const read = (text, type = RICH) => decodePayload("a.b", text, type, 2 ** 26);
const list = (length, item) => Array.from({ length }, (_, index) => item(index));

function expectRefusalWithoutParsing(action) {
  const parse = vi.spyOn(JSON, "parse");
  onTestFinished(() => parse.mockRestore());
  expect(thrownBy(action).code).toBe("TOO_LARGE");
  expect(parse).not.toHaveBeenCalled();
}

describe("deep nesting", () => {
  it.each(["[", '{"a":', '["]",', '["\\"]",', '["\\\\",', "[[],", "[ \n"])(
    "is refused before it is parsed, as %j repeated",
    (level) => {
      const text = level.repeat(70_000);
      for (const type of [PLAIN, RICH]) {
        expectRefusalWithoutParsing(() => read(text, type));
        expectRefusalWithoutParsing(() => decodeReply(text, type));
      }
    },
  );

  it("is not found in strings, or in a long flat list", () => {
    const value = ["\\", "[".repeat(70_000), '\\"', "{".repeat(200), list(70_000, () => [])];
    expect(read(JSON.stringify(value), PLAIN)).toHaveLength(5);
  });

  it("has the same limit in a small body and a large one", () => {
    for (const padding of ["", "[".repeat(70_000)]) {
      const nested = (depth) => `${"[".repeat(depth)}"${padding}"${"]".repeat(depth)}`;
      const failure = (depth) =>
        `{"ok":false,"error":{"code":"","message":"","data":${nested(depth)}}}`;
      expect(read(nested(128), PLAIN)).toHaveLength(1);
      expect(thrownBy(() => read(nested(129), PLAIN)).code).toBe("TOO_LARGE");
      expect(decodeReply(failure(128), PLAIN).ok).toBe(false);
      expect(thrownBy(() => decodeReply(failure(129), PLAIN)).code).toBe("TOO_LARGE");
    }
  });
});

/** Undoes `hash ^= hash >> shift`. */
function unshift(hash, shift) {
  let key = hash;
  for (let bits = shift; bits < 64n; bits += shift) key = hash ^ (key >> shift);
  return key;
}

/** Undoes a multiplication by an odd number, in a word of `bits`. */
function divide(hash, factor, bits) {
  let inverse = factor;
  for (let step = 0; step < 5; step++)
    inverse = BigInt.asUintN(bits, inverse * (2n - factor * inverse));
  return BigInt.asUintN(bits, hash * inverse);
}

// These two invert V8's hash functions, to find keys whose hashes end in 16 zero bits.
function collidingInteger(index) {
  const mixed = unshift(divide(unshift(BigInt(index) << 16n, 16n), 2057n, 32), 4n);
  return Number(divide(unshift(divide(mixed, 5n, 32), 12n) + 1n, 2n ** 15n - 1n, 32)) | 0;
}

function collidingWord(index) {
  const mixed = unshift(divide(unshift(BigInt(index) << 32n, 22n), 65n, 64), 11n);
  return divide(unshift(divide(mixed, 21n, 64), 31n) + 1n, 2n ** 18n - 1n, 64);
}

const asDouble = (word) => new Float64Array(BigUint64Array.of(word).buffer)[0];
const longString = (index) => `${1000 + index}`.padStart(16_384);

function tableOf(tag, keys) {
  const references = keys.flatMap((_, index) => (tag === "Map" ? [index + 1, -1] : [index + 1]));
  const rows = keys.map((key) => (typeof key === "bigint" ? ["BigInt", `${key}`] : key));
  return JSON.stringify([[tag, ...references], ...rows]);
}

describe("keys that collide", () => {
  it.each([
    ["multiples of 2^64", () => collidingBigints(24_000)],
    ["negative bigints", () => collidingBigints(5000).map((key) => -key - 7n)],
    ["bigints of 64 bits", () => list(5000, collidingWord)],
    ["integers", () => list(5000, collidingInteger)],
    ["doubles", () => list(5000, collidingWord).map(asDouble).filter(Number.isFinite)],
    ["long strings", () => list(700, longString)],
  ])("are refused in a Set and in a Map: %s", (_, makeKeys) => {
    const keys = makeKeys();
    for (const tag of ["Set", "Map"])
      expect(thrownBy(() => read(tableOf(tag, keys)))).toMatchObject({
        code: "TOO_LARGE",
        message: expect.stringContaining("hash"),
      });
  });

  it("are counted over the whole value", () => {
    const keys = collidingBigints(3000).map((key) => ["BigInt", `${key}`]);
    const set = ["Set", ...keys.map((_, index) => index + 4)];
    const table = (root) => JSON.stringify([root, set, set, set, ...keys]);
    expect(read(table([1]))[0].size).toBe(3000);
    expect(thrownBy(() => read(table([1, 2, 3]))).code).toBe("TOO_LARGE");
  });

  it("are refused as the names of properties", () => {
    const keys = list(700, longString);
    expectRefusalWithoutParsing(() => read(`{${keys.map((key) => `"${key}" :0`)}}`, PLAIN));
    const bare = JSON.stringify([["null", ...keys.flatMap((key) => [key, -1])]]);
    expect(thrownBy(() => read(bare)).code).toBe("TOO_LARGE");
  });

  it("are refused as the names of types, before the names are collected", () => {
    const table = JSON.stringify([[longString(0), 1], [-1]]);
    expect(thrownBy(() => read(table)).message).toContain("is not in busmap's rich format");
  });

  it("are refused by the sender, before a structured clone would build them", () => {
    const ids = new Set(collidingBigints(4500));
    for (const write of [encodePayload, packPayload])
      expect(thrownBy(() => write("a.b", { ids }))).toMatchObject({
        code: "INVALID_PAYLOAD",
        data: { issues: [{ path: ["ids"] }] },
      });
  });

  it.each([
    ["counting integers", (index) => index],
    ["times", (index) => 1.7e12 + index * 1000],
    ["shifted bigints", (index) => BigInt(index) << 22n],
  ])("are not found among %s", (_, key) => {
    expect(read(tableOf("Set", list(50_000, key))).size).toBe(50_000);
  });
});
