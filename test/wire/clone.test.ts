import { expect, it } from "vitest";
import { packPayload, unpack, unpackReply } from "../../src/wire/clone.js";
import { thrownBy } from "../support.js";

const posted = (value) => structuredClone(packPayload("a.b", value));

it("posts only the visible bytes of a view, and does not copy whole ones first", () => {
  const whole = new Uint8Array([1, 2, 3]);
  expect(packPayload("a.b", whole).value.buffer).toBe(whole.buffer);
  for (const view of [whole.subarray(2), Buffer.from("a")])
    expect(posted(view).value.buffer.byteLength).toBe(1);
});

it("shares no memory with the other thread", () => {
  expect(posted(new Uint8Array(new SharedArrayBuffer(1))).value.buffer).toBeInstanceOf(ArrayBuffer);
});

it("carries a proxy, and of an array only its members, as text does", () => {
  const rows = Object.assign([new Proxy({ id: 1 }, {})], { query() {} });
  expect(unpack("a.b", posted(rows))).toStrictEqual([{ id: 1 }]);
});

it("carries a value that holds one object twice", () => {
  const row = new Map([[1, { id: 1 }]]);
  expect(unpack("a.b", posted([row, row]))).toEqual([row, row]);
});

const cycle = [];
cycle.push(cycle);
const doubling = Array.from({ length: 60 }).reduce((inner) => [inner, inner], []);

it.each([
  ["BAD_REQUEST", { value: cycle }],
  ["BAD_REQUEST", { value: doubling }],
  ["BAD_REQUEST", { value: /x/ }],
  ["BAD_REQUEST", { value: JSON.parse('{"__proto__":1}') }],
  ["BAD_REQUEST", { value: 1, tags: new Map([[1, {}]]) }],
  ["TOO_LARGE", { value: JSON.parse("[".repeat(129) + "]".repeat(129)) }],
])("checks what the other end posted: %s %#", (code, packed) => {
  expect(thrownBy(() => unpack("a.b", packed)).code).toBe(code);
});

it.each([undefined, null, 1, { value: { ok: 1 } }])("finds no reply in %j", (packed) => {
  expect(unpackReply("a.b", packed)).toBeUndefined();
});
