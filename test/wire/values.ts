// Values for the tests of the wire format.
import fc from "fast-check";

export const withoutPrototype = (members) => Object.assign(Object.create(null), members);

const leaf = fc.oneof(
  fc.constantFrom(undefined, null, true, false, -0, Number.NaN, "\ud800", "Date", "</script>"),
  fc.integer({ min: -8, max: 8 }),
  fc.double(),
  fc.bigInt(),
  fc.string({ unit: "binary" }),
  fc.date({ noInvalidDate: true }),
  fc.date({ min: new Date("1969-12-30"), max: new Date("+010000-01-02"), noInvalidDate: true }),
  fc.uint8Array(),
);

const key = fc
  .oneof(fc.string(), fc.constantFrom("0", "constructor", "toJSON", "null"))
  .filter((name) => name !== "__proto__");

/** Any value that every release can send. */
export const anyValue = fc.letrec((tie) => {
  const members = fc.array(tie("value"), { maxLength: 4 });
  const entries = (keys) => fc.array(fc.tuple(keys, tie("value")), { maxLength: 4 });
  const object = entries(key).map(Object.fromEntries);
  return {
    value: fc.oneof(
      { maxDepth: 4 },
      leaf,
      members,
      object,
      object.map(withoutPrototype),
      members.map((list) => new Set(list)),
      entries(tie("value")).map((pairs) => new Map(pairs)),
      tie("value").map((shared) => [shared, { shared }]),
    ),
  };
}).value;

/** Describes a value exactly, with its prototypes and the order of its members. */
export function exactly(value) {
  if (typeof value !== "object" || value === null) return value;
  const prototype = Object.getPrototypeOf(value);
  if (value instanceof Date) return { date: value.getTime() };
  const members = prototype?.[Symbol.iterator] ? [...value] : Object.entries(value).flat();
  return { of: prototype?.constructor.name, members: members.map(exactly) };
}

const memory = Uint8Array.from({ length: 32 }, (_, index) => index + 1).buffer;

/** One of each binary type that is sent as a built-in custom type. The views cover part of a buffer. */
export const BINARY_VALUES = [
  memory,
  new ArrayBuffer(0),
  new DataView(memory, 3, 5),
  Float32Array.of(1.5, -0, Number.NaN),
  ...[
    Int8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  ].map((View) => new View(memory, 8, 2)),
];

/** V8 hashes a bigint by its lowest 64 bits. */
export const collidingBigints = (length) =>
  Array.from({ length }, (_, index) => BigInt(index + 1) << 64n);
