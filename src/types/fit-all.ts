// Under a union of names, a value must fit each name's type. That is their intersection, which the
// compiler multiplies out over unions, and searches for conflicts in quadratic time when it is read.

/** One name, with the type that it wants. */
export interface Slot<Name = unknown, Value = unknown> {
  readonly name: Name;
  readonly value: Value;
}

type Taker<Value> = (value: Value) => void;

/**
 * The intersection of what the functions in `Takers` accept. The test is met by `object`, so that
 * the compiler infers the intersection without reading it.
 */
export type TakenByAll<Takers> = [Takers, [Takers]] extends [
  unknown,
  object | [(value: infer Value) => void],
]
  ? Value
  : never;

/** `any` would swallow an intersection, and `undefined` would double it. */
type Defined<Value> = unknown extends Value ? unknown : Exclude<Value, undefined>;

type Takers<Slots extends Slot> = Slots extends unknown ? Taker<Defined<Slots["value"]>> : never;

type Refuses<Slots extends Slot, Value> = Slots extends unknown
  ? [Value] extends [Slots["value"]]
    ? never
    : true
  : never;

type Needed<Slots extends Slot> = Slots extends unknown
  ? undefined extends Slots["value"]
    ? never
    : true
  : never;

/** Whether every slot takes `undefined`. */
export type AreOptional<Slots extends Slot> = true extends Needed<Slots> ? false : true;

/** Whether `Value` fits every slot, found in one pass. */
export type FitsAll<Slots extends Slot, Value> = true extends Refuses<Slots, Value> ? false : true;

type AcceptedBy<Candidates, All> = Candidates extends unknown
  ? [All] extends [Taker<Candidates>]
    ? Candidates
    : never
  : never;

/** Those of the slots' own types, and the empty ones, that fit every slot. */
type Common<Slots extends Slot> = AcceptedBy<
  Defined<Slots["value"]> | never[] | Record<string, never>,
  Takers<Slots>
>;

type Five = 1 | 2 | 3 | 4 | 5;

/**
 * Whether there are at most four names. It counts by a limit of the compiler, which splits an object
 * of unions into at most 25 objects to match it to a union.
 */
type AreFew<Names> =
  Slot<Names | null, Five> extends Slot<null, Five> | Slot<string, Five | null> ? true : false;

type IsUnion<Value, Whole = Value> = Value extends unknown
  ? [Whole] extends [Value]
    ? never
    : true
  : never;

type OfUnions<Slots extends Slot> = Slots extends unknown
  ? true extends IsUnion<Defined<Slots["value"]>>
    ? Slots
    : never
  : never;

type OfOthers<Slots extends Slot> = Slots extends unknown
  ? true extends IsUnion<Defined<Slots["value"]>>
    ? never
    : Slots
  : never;

/** Multiplies out at most four unions. */
type FitUnions<Slots extends Slot> =
  AreFew<Slots["name"]> extends true ? TakenByAll<Takers<Slots>> : Common<Slots>;

type Absent<Slots extends Slot> = AreOptional<Slots> extends true ? undefined : never;

/** A value that fits every slot. */
export type FitAll<Slots extends Slot> = {
  expanded: (TakenByAll<Takers<OfOthers<Slots>>> & FitUnions<OfUnions<Slots>>) | Absent<Slots>;
}["expanded"];
