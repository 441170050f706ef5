// For a union of names, a value must fit the type of every name. A plain intersection is too slow: the
// compiler expands it over unions, and searches it for conflicts in quadratic time when it is read.

/** One name, with the type that it requires. */
export interface Slot<Name = unknown, Value = unknown> {
  readonly name: Name;
  readonly value: Value;
}

type Acceptor<Value> = (value: Value) => void;

/**
 * The intersection of what the functions in `Acceptors` accept. `object` satisfies the condition, so
 * the compiler infers the intersection without reading it.
 */
export type AcceptedByAll<Acceptors> = [Acceptors, [Acceptors]] extends [
  unknown,
  object | [(value: infer Value) => void],
]
  ? Value
  : never;

/** Drops `any`, which would absorb an intersection, and `undefined`, which would double its size. */
type Defined<Value> = unknown extends Value ? unknown : Exclude<Value, undefined>;

type Acceptors<Slots extends Slot> = Slots extends unknown
  ? Acceptor<Defined<Slots["value"]>>
  : never;

type Rejects<Slots extends Slot, Value> = Slots extends unknown
  ? [Value] extends [Slots["value"]]
    ? never
    : true
  : never;

type IsRequired<Slots extends Slot> = Slots extends unknown
  ? undefined extends Slots["value"]
    ? never
    : true
  : never;

/** Whether every slot accepts `undefined`. */
export type AreOptional<Slots extends Slot> = true extends IsRequired<Slots> ? false : true;

/** Whether `Value` fits every slot, found in one pass. */
export type FitsAll<Slots extends Slot, Value> = true extends Rejects<Slots, Value> ? false : true;

type AcceptedBy<Candidates, All> = Candidates extends unknown
  ? [All] extends [Acceptor<Candidates>]
    ? Candidates
    : never
  : never;

/** The types that fit every slot, chosen from the slots' own types, `[]` and `{}`. */
type Common<Slots extends Slot> = AcceptedBy<
  Defined<Slots["value"]> | never[] | Record<string, never>,
  Acceptors<Slots>
>;

type Five = 1 | 2 | 3 | 4 | 5;

/**
 * Whether there are at most four names. This relies on a limit of the compiler, which splits an
 * object of unions into at most 25 objects to match it to a union.
 */
type AreAtMostFour<Names> =
  Slot<Names | null, Five> extends Slot<null, Five> | Slot<string, Five | null> ? true : false;

type IsUnion<Value, Whole = Value> = Value extends unknown
  ? [Whole] extends [Value]
    ? never
    : true
  : never;

type UnionSlots<Slots extends Slot> = Slots extends unknown
  ? true extends IsUnion<Defined<Slots["value"]>>
    ? Slots
    : never
  : never;

type NonUnionSlots<Slots extends Slot> = Slots extends unknown
  ? true extends IsUnion<Defined<Slots["value"]>>
    ? never
    : Slots
  : never;

/** Intersects at most four unions, because the intersection grows exponentially. */
type FitUnions<Slots extends Slot> =
  AreAtMostFour<Slots["name"]> extends true ? AcceptedByAll<Acceptors<Slots>> : Common<Slots>;

type UndefinedIfOptional<Slots extends Slot> = AreOptional<Slots> extends true ? undefined : never;

/** A value that fits every slot. */
export type FitAll<Slots extends Slot> = {
  expanded:
    | (AcceptedByAll<Acceptors<NonUnionSlots<Slots>>> & FitUnions<UnionSlots<Slots>>)
    | UndefinedIfOptional<Slots>;
}["expanded"];
