// devalue defined the table format, so it is the oracle for the writer and the reader.
import { isDeepStrictEqual } from "node:util";
import * as devalue from "devalue";
import fc from "fast-check";
import { expect, it } from "vitest";
import { packPayload, unpack } from "../../src/wire/clone.js";
import { readTypes } from "../../src/wire/custom-types.js";
import { decodeParsed, decodePayload } from "../../src/wire/decode.js";
import { encodePayload } from "../../src/wire/encode.js";
import { RICH } from "../../src/wire/format.js";
import { SEED } from "../support.js";
import { anyValue, exactly } from "./values.js";

const LIMIT = 2 ** 20;
const types = readTypes("test", undefined);
const holds = (numRuns, ...property) =>
  fc.assert(fc.property(...property), { seed: SEED, numRuns });
// The bigint makes the writer choose the table.
const tableOf = (value) => encodePayload("a.b", [value, 0n], types).text;

it("reads back what it wrote, as text and between threads", () => {
  holds(300, anyValue, (value) => {
    const { type, text } = encodePayload("a.b", value, types);
    const fromText = decodePayload("a.b", Buffer.from(text), type, LIMIT);
    const fromThread = unpack("a.b", structuredClone(packPayload("a.b", value, types)));
    return [fromText, fromThread].every((read) => isDeepStrictEqual(exactly(read), exactly(value)));
  });
});

it("writes the rows that devalue writes, and devalue reads them", () => {
  holds(300, anyValue, (value) => {
    const text = tableOf(value);
    expect(JSON.parse(text)).toEqual(JSON.parse(devalue.stringify([value, 0n])));
    return isDeepStrictEqual(exactly(devalue.parse(text)[0]), exactly(value));
  });
});

it("reads what devalue wrote", () => {
  holds(300, anyValue, (value) => {
    const read = decodePayload("a.b", devalue.stringify(value), RICH, LIMIT);
    return isDeepStrictEqual(exactly(read), exactly(value));
  });
});

it("writes more different primitives than it remembers", () => {
  const rows = Array.from({ length: 3000 }, (_, id) => ({ id: id % 1000, state: "paid" }));
  const text = tableOf(rows);
  expect(devalue.parse(text)[0]).toEqual(rows);
  expect(text.match(/paid/g)).toHaveLength(1);
});

it("shares a repeated primitive that first occurs after many others", () => {
  const value = [Array.from({ length: 1000 }, (_, id) => id), Array(100_000).fill("paid")];
  expect(tableOf(value).length).toBeLessThan(devalue.stringify(value).length * 1.5);
});

const cell = fc.oneof(
  { weight: 4, arbitrary: fc.integer({ min: -8, max: 12 }) },
  fc.constantFrom("Map", "Set", "Date", "BigInt", "null", "Uint8Array", "ArrayBuffer", "Buffer"),
  fc.constantFrom("busmap.Float32Array", "Object", "__proto__", "length", "1", "AQ==", "A*"),
  fc.constantFrom(null, true, 0.5, 2 ** 32, [], {}, [1], JSON.parse('{"__proto__":1}')),
);
const mutation = fc.tuple(
  fc.constantFrom("row", "set", "insert", "remove"),
  fc.nat(),
  fc.nat(),
  cell,
);

function mutate(rows, [kind, rowChoice, cellChoice, original]) {
  const replacement = structuredClone(original);
  const index = rowChoice % rows.length;
  const row = rows[index];
  const keys = Object.keys(typeof row === "object" && row ? row : {});
  const at = cellChoice % keys.length;
  if (kind === "row" || !keys.length) rows[index] = replacement;
  else if (kind === "set" || !Array.isArray(row)) row[keys[at]] = replacement;
  else if (kind === "insert") row.splice(at, 0, replacement);
  else row.splice(at, 1);
}

it("answers a mutated table with a clear refusal, or with the value that devalue reads", () => {
  const outcomes = { value: 0, refusal: 0 };
  const revivers = { "busmap.Float32Array": ([bytes]) => new Float32Array(bytes.buffer) };
  holds(2000, anyValue, fc.array(mutation, { minLength: 1, maxLength: 3 }), (value, mutations) => {
    const rows = JSON.parse(tableOf([value, Float32Array.of(1)]));
    for (const change of mutations) mutate(rows, change);
    const text = JSON.stringify(rows);
    let read;
    try {
      read = decodePayload("a.b", text, RICH, LIMIT);
    } catch (error) {
      outcomes.refusal++;
      return error.command === "a.b" && ["BAD_REQUEST", "TOO_LARGE"].includes(error.code);
    }
    outcomes.value++;
    encodePayload("a.b", read, types);
    // devalue knows no `Buffer`.
    const expected = text.includes('"Buffer"') ? read : devalue.parse(text, revivers);
    return isDeepStrictEqual(exactly(read), exactly(expected));
  });
  expect(Math.min(outcomes.value, outcomes.refusal)).toBeGreaterThan(200);
});

it("looks at each row of any graph a bounded number of times", () => {
  const graph = fc.array(fc.array(fc.nat(3), { minLength: 1, maxLength: 4 }), {
    minLength: 60,
    maxLength: 120,
  });
  holds(50, graph, (steps) => {
    // Each row refers to later ones, so the expanded value grows exponentially.
    const rows = [...steps.map((row, index) => row.map((step) => index + step + 1)), 0, 0, 0, 0];
    let reads = 0;
    const counted = new Proxy(rows, {
      get(target, key) {
        reads++;
        return target[key];
      },
    });
    decodeParsed("a.b", counted, RICH, Number.POSITIVE_INFINITY);
    return reads <= steps.flat().length + 2;
  });
});
