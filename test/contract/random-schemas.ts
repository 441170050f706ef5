// Random shapes. Each can be built as a schema of zod, valibot or arktype, and has an arbitrary of
// values. A value need not fit its shape: the library decides that.
import { scope, type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";

const KEYS = ["a", "b", "c"];
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

let lastId = 0;
const nextId = () => `Name${++lastId}`;

const leaf = (values, zod, valibot, arktype) => ({
  label: `${zod}`.replace("() => ", ""),
  values,
  zod,
  valibot,
  arktype,
});
const of = fc.constantFrom;
const dates = of(new Date(0), "2020-01-01T00:00:00Z");

const LEAVES = [
  leaf(
    of("", "x"),
    () => z.string(),
    () => v.string(),
    () => type("string"),
  ),
  leaf(
    of(0, 1.5),
    () => z.number(),
    () => v.number(),
    () => type("number"),
  ),
  leaf(
    of(null),
    () => z.null(),
    () => v.null(),
    () => type("null"),
  ),
  leaf(
    of(undefined),
    () => z.undefined(),
    () => v.undefined(),
    () => type("undefined"),
  ),
  leaf(
    of(1n, "1"),
    () => z.bigint(),
    () => v.bigint(),
    () => type("bigint"),
  ),
  leaf(
    dates,
    () => z.date(),
    () => v.date(),
    () => type("Date"),
  ),
  leaf(
    of("a", "b"),
    () => z.enum(["a", "b"]),
    () => v.picklist(["a", "b"]),
    () => type("'a' | 'b'"),
  ),
  leaf(
    of(undefined, 1, { c: 1 }),
    () => z.unknown(),
    () => v.unknown(),
    () => type("unknown"),
  ),
  ...[/^[a-f]+$/, /^[a-f]+$/i, /^a.b$/s, /^b$/m, /^[\w-.]+$/].map((pattern) => ({
    ...leaf(
      of("face", "FACE", "a\nb"),
      () => z.string().regex(pattern),
      () => v.pipe(v.string(), v.regex(pattern)),
      () => type(pattern),
    ),
    label: `${pattern}`,
  })),
  leaf(
    of("ab", " a", " ab "),
    () => z.string().min(2).trim().max(2),
    () => v.pipe(v.string(), v.minLength(2), v.trim(), v.maxLength(2)),
    () => type("string >= 2").pipe((text) => text.trim(), type("string <= 2")),
  ),
  leaf(
    dates,
    () =>
      z.date().or(
        z.iso
          .datetime()
          .transform((text) => new Date(text))
          .pipe(z.date()),
      ),
    () => v.union([v.date(), v.pipe(v.string(), v.isoTimestamp(), v.toDate())]),
    () => type("Date | string.date.iso.parse"),
  ),
  leaf(
    of(undefined, 1, "x"),
    () => z.string().transform((text) => text || undefined),
    () =>
      v.pipe(
        v.string(),
        v.transform((text) => text || undefined),
      ),
    () => type("string").pipe((text) => text || undefined),
  ),
];

/** A shape around others. Each builder receives their schemas, and `values` their arbitraries. */
const around = (name, inner, builders) => ({
  label: `${name}(${inner.map(({ label }) => label).join(", ")})`,
  values: builders.values(...inner.map(({ values }) => values)),
  ...Object.fromEntries(
    ["zod", "valibot", "arktype"].map((library) => [
      library,
      () => builders[library](...inner.map((shape) => shape[library]())),
    ]),
  ),
});

const orUndefined = (values) => fc.option(values, { nil: undefined, freq: 2 });
const few = (values) => fc.array(values, { maxLength: 2 });
const someKeys = (values) => fc.dictionary(of(...KEYS), values, { noNullPrototype: true });

function merge(left, right) {
  const isPlain = (value) => value?.constructor === Object;
  if (!isPlain(left) || !isPlain(right)) return left;
  const shared = Object.entries(left).map(([key, value]) => [key, merge(value, right[key])]);
  return { ...right, ...Object.fromEntries(shared) };
}

const WRAPPERS = {
  optional: {
    values: orUndefined,
    zod: (item) => item.optional(),
    valibot: (item) => v.optional(item),
    arktype: (item) => item.or("undefined"),
  },
  fallback: {
    values: (values) => fc.oneof(values, of(true, undefined)),
    zod: (item) => item.nullable().catch(null),
    valibot: (item) => v.fallback(v.nullable(item), null),
    arktype: (item) => item.or("null"),
  },
  array: {
    values: few,
    zod: (item) => z.array(item),
    valibot: (item) => v.array(item),
    arktype: (item) => item.array(),
  },
  set: {
    values: (values) => few(values).map((items) => new Set(items)),
    zod: (item) => z.set(item),
    valibot: (item) => v.set(item),
    arktype: () => type("Set"),
  },
  map: {
    values: (values) => few(values).map((items) => new Map(items.entries())),
    zod: (item) => z.map(z.number(), item),
    valibot: (item) => v.map(v.number(), item),
    arktype: () => type("Map"),
  },
};

/** These keep a shape an object, so that an intersection can hold them. */
const ANNOTATIONS = {
  described: {
    values: (values) => values,
    zod: (item) => item.describe("Text"),
    valibot: (item) => v.pipe(item, v.description("Text")),
    arktype: (item) => item.describe("Text"),
  },
  named: {
    values: (values) => values,
    zod: (item) => item.meta({ id: nextId() }),
    valibot: (item) => v.lazy(() => item),
    arktype: (item) => item.configure({ title: "Name" }),
  },
};

const OBJECT_WRAPPERS = {
  record: {
    values: someKeys,
    zod: (item) => z.record(z.string(), item),
    valibot: (item) => v.record(v.string(), item),
    arktype: (item) => type({ "[string]": item }),
  },
  enumRecord: {
    values: (values) => fc.record({ a: values, b: values }, { requiredKeys: ["a"] }),
    zod: (item) => z.record(z.enum(["a", "b"]), item),
    valibot: (item) => v.record(v.picklist(["a", "b"]), item),
    arktype: (item) => type({ "['a' | 'b']": item }),
  },
  defaults: {
    values: (c) => fc.record({ c, id: of("x"), size: of(2) }, { requiredKeys: ["c"] }),
    zod: (c) => z.object({ c, id: z.string().default(randomId), size: z.number().default(1) }),
    valibot: (c) =>
      v.object({ c, id: v.optional(v.string(), randomId), size: v.optional(v.number(), 1) }),
    arktype: (c) => type({ c, id: ["string", "=", randomId], size: "number = 1" }),
  },
  tree: {
    values: (a) => fc.record({ a, more: few(fc.record({ a, more: of([]), extra: of(1) })) }),
    zod(a) {
      const tree = z.object({ a, more: z.array(z.lazy(() => tree)) });
      return tree;
    },
    valibot(a) {
      const tree = v.object({ a, more: v.array(v.lazy(() => tree)) });
      return tree;
    },
    arktype: (a) => scope({ tree: { a, more: "tree[]", "+": "delete" } }).export().tree,
  },
};

function randomId() {
  return crypto.randomUUID();
}

const union = {
  values: (left, right) => fc.oneof(left, right),
  zod: (left, right) => left.or(right),
  valibot: (left, right) => v.union([left, right]),
  arktype: (left, right) => left.or(right),
};

const PAIRS = {
  union,
  exclusive: { ...union, zod: (left, right) => z.xor([left, right]) },
  tuple: {
    values: (first, second) => fc.oneof(fc.tuple(first, second), fc.tuple(first)),
    zod: (first, second) => z.tuple([first, second]),
    valibot: (first, second) => v.strictTuple([first, second]),
    arktype: (first, second) => type([first, second.optional()]),
  },
  tupleWithRest: {
    values: (first, rest) => fc.tuple(first, few(rest)).map(([head, tail]) => [head, ...tail]),
    zod: (first, rest) => z.tuple([first], rest),
    valibot: (first, rest) => v.tupleWithRest([first], rest),
    arktype: (first, rest) => type([first, "...", rest.array()]),
  },
};

const OBJECT_PAIRS = {
  union,
  intersection: {
    values: (left, right) => fc.tuple(left, right).map((both) => merge(...both)),
    zod: (left, right) => left.and(right),
    valibot: (left, right) => v.intersect([left, right]),
    arktype: (left, right) => left.and(right),
  },
};

const OBJECT_MODES = {
  strip: [z.object, v.object, "delete"],
  strict: [z.strictObject, v.strictObject, "reject"],
  loose: [z.looseObject, v.looseObject, "ignore"],
};

function objectOf([mode, members]) {
  const [zod, valibot, undeclared] = OBJECT_MODES[mode];
  const built = (library) => mapValues(members, (member) => member[library]());
  const values = mapValues(members, (member) => member.values);
  return {
    label: `${mode}(${JSON.stringify(mapValues(members, ({ label }) => label))})`,
    values: fc.oneof(
      fc.record(values),
      fc.record({ ...values, extra: of(1) }, { requiredKeys: [] }),
    ),
    zod: () => zod(built("zod")),
    valibot: () => valibot(built("valibot")),
    arktype: () => type({ ...built("arktype"), "+": undeclared }),
  };
}

const oneAround = (table, ...inner) =>
  fc
    .tuple(of(...Object.keys(table)), ...inner)
    .map(([name, ...shapes]) => around(name, shapes, table[name]));

export const shapes = fc
  .letrec((tie) => {
    const [any, object] = [tie("any"), tie("object")];
    const depth = { maxDepth: 4, depthIdentifier: "shape" };
    const objectsOf = (member) =>
      fc.tuple(of(...Object.keys(OBJECT_MODES)), someKeys(member)).map(objectOf);
    return {
      any: fc.oneof(
        depth,
        { arbitrary: of(...LEAVES), weight: 4 },
        { arbitrary: object, weight: 3 },
        oneAround(WRAPPERS, any),
        oneAround(ANNOTATIONS, any),
        oneAround(PAIRS, any, any),
      ),
      object: fc.oneof(
        depth,
        objectsOf(of(...LEAVES)),
        objectsOf(any),
        oneAround(OBJECT_WRAPPERS, any),
        oneAround(ANNOTATIONS, object),
        oneAround(OBJECT_PAIRS, object, object),
      ),
      root: fc.oneof(any, object, oneAround(OBJECT_PAIRS, object, object)),
    };
  })
  .root.map((shape) => ({ ...shape, [fc.toStringMethod]: () => shape.label }));
